//! A file that is not TOML: where the parser stopped, and what was probably meant.

use super::schema::shorten;

/// `message` is the parser's. It quotes the offending line, which may be long or hold control
/// characters.
pub fn explain(message: &str) -> String {
    let lines = message.lines();
    let mut lines: Vec<_> = lines
        .map(|line| shorten(&line.replace(char::is_control, " ")))
        .collect();
    let quoted = lines.iter().find_map(|line| {
        let (number, text) = line.split_once(" | ")?;
        number.trim().parse::<usize>().is_ok().then_some(text)
    });
    lines.push(remedy(quoted.unwrap_or_default(), message).into());
    lines.join("\n")
}

fn remedy(line: &str, message: &str) -> &'static str {
    let code = line.split('#').next().unwrap_or_default();
    let value = code.split_once('=').map_or("", |(_, value)| value.trim());
    let is_number = value.starts_with(|letter: char| letter.is_ascii_digit());
    if code.contains(['“', '”', '„', '‘', '’']) {
        "a word processor has curled the quotes; type straight ones (\")"
    } else if code.contains(['\u{a0}', '\u{202f}', '\u{200b}', '\u{feff}']) {
        "this line has an invisible character, as pasted text can; type it again"
    } else if code.contains('\u{fffd}') {
        "this line is not UTF-8; save the file as UTF-8"
    } else if message.contains("duplicate key") {
        "give each key once, and head a section that repeats with two brackets, as in [[servo]]"
    } else if is_number && value.contains(',') {
        "write a number with a decimal point and no commas, as in 3.3 or 400000"
    } else if is_number || value.starts_with('.') {
        "write a number with no unit and no spaces, as in 200, 0.25 or 0x48"
    } else if value.starts_with(|letter: char| letter.is_alphabetic() || letter == '/') {
        "put text in quotes, as in chip = \"ads1115\""
    } else {
        "a line is a [section], a key = value or a # comment; config/myod.toml is an example"
    }
}

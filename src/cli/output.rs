//! What `myoctl` prints: tables, JSON and progress, with users' text kept harmless.

use std::{io::Write, os::unix::fs::MetadataExt, path::Path};

use comfy_table::{Table, presets};
use indicatif::{ProgressBar, ProgressStyle};

/// `println!` that survives a closed pipe and never sends a control character to the terminal.
macro_rules! say {
    () => { $crate::cli::output::print_line("") };
    ($($words:tt)*) => { $crate::cli::output::print_line(&format!($($words)*)) };
}
pub(crate) use say;

pub fn print_line(text: &str) {
    let _ = writeln!(std::io::stdout(), "{}", plain_lines(text));
}

/// A message on standard error.
pub fn warn(text: impl std::fmt::Display) {
    let _ = writeln!(
        std::io::stderr(),
        "myoctl: {}",
        plain_lines(&text.to_string())
    );
}

pub fn print_json(value: &impl serde::Serialize) -> anyhow::Result<()> {
    let _ = writeln!(
        std::io::stdout(),
        "{}",
        serde_json::to_string_pretty(value)?
    );
    Ok(())
}

/// Text from a file, with whatever could steer a terminal spelled out.
pub fn plain(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for letter in text.chars() {
        let reorders = matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if letter.is_control() || reorders {
            safe.extend(letter.escape_default());
        } else {
            safe.push(letter);
        }
    }
    safe
}

fn plain_lines(text: &str) -> String {
    text.split('\n').map(plain).collect::<Vec<_>>().join("\n")
}

/// Text for a CSV cell, which a spreadsheet will not run as a formula.
pub fn csv_text(text: &str) -> String {
    let text = plain(text);
    if text.trim_start().starts_with(['=', '+', '-', '@']) {
        format!("'{text}")
    } else {
        text
    }
}

pub fn table<Cell: AsRef<str>, Row: IntoIterator<Item = Cell>>(
    header: &[&str],
    rows: impl IntoIterator<Item = Row>,
) -> String {
    let mut table = Table::new();
    table.load_style(presets::NOTHING);
    if !header.is_empty() {
        table.set_header(header.iter().map(|name| plain(name)));
    }
    for row in rows {
        table.add_row(row.into_iter().map(|cell| plain(cell.as_ref())));
    }
    table.column_iter_mut().for_each(|column| {
        column.set_padding((0, 2));
    });
    table.trim_fmt()
}

/// A bar of `length` steps on standard error. It shows only in a terminal, and clears itself.
pub fn progress(what: &str, length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3} %")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(length)
        .with_style(style)
        .with_message(plain(what))
        .with_finish(indicatif::ProgressFinish::AndClear)
}

/// Refuses an output file that is one of the command's inputs, under any name.
pub fn refuse_to_overwrite(
    flag: &str,
    output: &Path,
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<(), super::WrongUsage> {
    let identity = |path: &Path| {
        let found = path.metadata().ok().filter(|found| found.is_file())?;
        Some((found.dev(), found.ino()))
    };
    let taken = identity(output);
    match inputs
        .into_iter()
        .find(|input| taken.is_some() && identity(input.as_ref()) == taken)
    {
        None => Ok(()),
        Some(input) => Err(super::WrongUsage(format!(
            "{flag} would overwrite {}, which this command reads; choose another name",
            input.as_ref().display()
        ))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escape_sequences_are_spelled_out() {
        assert_eq!(plain("a\x1b[2Jé\n"), "a\\u{1b}[2Jé\\n");
        assert!(!table(&["name"], [["\x1b]0;x\x07"]]).contains('\x1b'));
    }

    #[test]
    fn formulas_stay_text() {
        assert_eq!(csv_text("=cmd()"), "'=cmd()");
        assert_eq!(csv_text("flexor"), "flexor");
    }
}

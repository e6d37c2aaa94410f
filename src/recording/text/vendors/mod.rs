//! What the notes of known programs add to the table that was found in their files.

mod delsys;
mod labview;
mod openbci;
mod opensignals;

use super::field::{Content, Role};
use super::notes::stated_names;
use super::table::Table;
use crate::recording::{Format, Problem};

const MYOD_TITLE: &str = "# myod recording ";
const MYOD_VERSION: u32 = 1;

/// Tells the program from a file's first lines.
pub fn recognise(lines: &[&str]) -> Result<Format, Problem> {
    let title = lines.first().map_or("", |it| it.trim_start_matches('"'));
    if let Some(version) = title.strip_prefix(MYOD_TITLE) {
        let digits = version.split(|c: char| !c.is_ascii_digit()).next();
        return match digits.and_then(|it| it.parse::<u32>().ok()) {
            Some(version) if version > MYOD_VERSION => Err(Problem::Malformed(format!(
                "it is a myod recording of version {version}, and this myod reads version {MYOD_VERSION}; update myod"
            ))),
            _ => Ok(Format::Myod),
        };
    }
    Ok(if title.contains("OpenSignals") {
        Format::OpenSignals
    } else if title.starts_with("%OpenBCI") {
        Format::OpenBci
    } else if title.starts_with("LabVIEW Measurement") || title.starts_with("X_Value") {
        Format::LabView
    } else if delsys::recognises(lines) {
        Format::Delsys
    } else {
        Format::Text
    })
}

/// Whether the program writes this line above or between its rows.
#[inline]
pub fn is_heading(format: Format, line: &str) -> bool {
    match format {
        Format::LabView => labview::is_heading(line),
        Format::Delsys => delsys::is_heading(line),
        _ => false,
    }
}

/// Applies the lines above the rows. Gives the format, which the rows themselves may reveal.
pub fn refine(format: Format, notes: &[&str], table: &mut Table) -> Result<Format, Problem> {
    // A time column beside each channel, all under one name.
    let times: Vec<_> = table
        .with_role(Role::Time)
        .map(|at| &table.fields[at].name)
        .collect();
    table.is_ragged = times.len() > 1 && times.iter().all(|it| *it == times[0] && !it.is_empty());
    match format {
        Format::Myod => myod(table),
        Format::OpenSignals => opensignals::refine(notes, table)?,
        Format::OpenBci => openbci::refine(notes, table),
        Format::Delsys => delsys::refine(notes, table),
        Format::LabView => labview::refine(notes, table),
        _ if openbci::refine_brainflow(table) => return Ok(Format::OpenBci),
        _ => take_stated_names(notes, table),
    }
    Ok(format)
}

fn take_stated_names(notes: &[&str], table: &mut Table) {
    let names = notes.iter().find_map(|note| stated_names(note));
    let fitting = names.filter(|it| it.len() == table.fields.len() && table.header.line.is_none());
    for (field, name) in table.fields.iter_mut().zip(fitting.unwrap_or_default()) {
        field.rename(name);
    }
}

/// Whatever a channel is called or holds, its place says that it is one.
fn myod(table: &mut Table) {
    let Some(label) = table.fields.iter().rposition(|it| it.name == "label") else {
        return;
    };
    table.is_ragged = false;
    for (at, field) in table.fields.iter_mut().enumerate() {
        (field.role, field.unit) = match at {
            _ if at == label => (Role::Label, None),
            0 => (Role::Time, Some("s".to_owned())),
            _ if at < label => (Role::Emg, Some("V".to_owned())),
            _ if field.content == Content::Numbers => (Role::Other, None),
            _ => (Role::Unread, None),
        };
    }
}

/// For a device with a steady clock of its own, whose times only say when its packets arrived.
fn trust_stated_rate(table: &mut Table) {
    let has_rate = table.rate_hz.is_some();
    for field in &mut table.fields {
        if field.role == Role::Time && has_rate {
            field.role = Role::Other;
        }
    }
}

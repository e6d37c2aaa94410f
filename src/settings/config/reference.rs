//! The tables of keys in `docs/config.md`, which a test keeps equal to these.

use super::{
    Config,
    schema::{Absent, Key, Kind},
};

pub fn tables() -> String {
    let mut page = format!(
        "A name has {}.\n\n### Top level\n\n{}",
        Kind::Name,
        table(Config::KEYS)
    );
    for key in Config::KEYS {
        let (keys, count) = match (key.kind, key.absent) {
            (Kind::Table(keys), _) => (keys, "Optional".into()),
            (Kind::Tables(keys, most), Absent::Required) => (keys, format!("1 to {most}")),
            (Kind::Tables(keys, most), _) => (keys, format!("Up to {most}")),
            _ => continue,
        };
        let heading = key.kind.heading(key.name);
        page += &format!(
            "\n### `{heading}`\n\n{}. {count}.\n\n{}",
            key.help,
            table(keys)
        );
    }
    page
}

fn table(keys: &[Key]) -> String {
    let mut table = String::from("| key | takes | default | meaning |\n|---|---|---|---|\n");
    for key in keys {
        let default = match (key.absent, key.kind) {
            (_, Kind::Table(_) | Kind::Tables(..)) => continue,
            (Absent::Required, _) => "required".into(),
            (Absent::Optional | Absent::Empty, _) => String::new(),
            (Absent::Is(address), Kind::Address(..)) => format!("{:#04x}", address as u8),
            (Absent::Is(number), _) => number.to_string(),
            (Absent::IsText(text), _) => text.into(),
        };
        let takes = match key.kind {
            Kind::Name => "a name".into(),
            kind => kind.to_string(),
        };
        table += &format!("| `{}` | {takes} | {default} | {} |\n", key.name, key.help);
    }
    table
}

//! Configs as editors save them, and files that are no config at all.

use std::{fs, path::Path};

use myod::internals::settings::config::{Config, ConfigError};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use crate::{bench::assert_says, rig::builds};

const TWO_SITE: &str = include_str!("../../config/two-site.toml");

fn load(bytes: &[u8]) -> Result<Config, ConfigError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    Config::load(file.path())
}

#[test]
fn every_way_that_windows_saves_it_gives_the_same_config() {
    let crlf = TWO_SITE.replace('\n', "\r\n");
    let marked = format!("\u{feff}{crlf}");
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let saved: [Vec<u8>; 9] = [
        crlf.clone().into(),
        marked.clone().into(),
        TWO_SITE.replace('\n', "\r").into(),
        format!("{crlf}\u{1a}").into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&crlf, u16::to_le_bytes),
        utf16(&crlf, u16::to_be_bytes),
        encoding_rs::WINDOWS_1252
            .encode(&crlf.replace('Ω', "µ"))
            .0
            .into(),
    ];
    for bytes in saved {
        assert_eq!(load(&bytes), Ok(builds::example("two-site")));
    }
}

#[test]
fn name_in_a_legacy_code_page_is_refused_and_not_guessed() {
    let text = TWO_SITE.replace("\"flexor\"", "\"fléchisseur\"");
    assert_eq!(
        load(text.as_bytes()).unwrap().channel[0].name,
        "fléchisseur"
    );
    assert_says(
        load(&encoding_rs::WINDOWS_1252.encode(&text).0).unwrap_err(),
        &["save the file as UTF-8"],
    );
}

#[test]
fn name_may_have_its_accents_written_apart() {
    let text = TWO_SITE.replace("\"flexor\"", "\"fle\u{301}chisseur\"");
    assert!(load(text.as_bytes()).is_ok());
}

#[test]
fn wrong_path_fails_at_once_and_is_named() {
    let refusal = |path| Config::load(Path::new(path)).unwrap_err();
    assert_says(
        refusal("/no/such/myod.toml"),
        &["/no/such/myod.toml", "check the path"],
    );
    assert_says(refusal("/"), &["cannot read the config"]);
    assert_says(refusal("/dev/zero"), &["too large"]);
    assert_says(
        load(b"# nothing yet\n").unwrap_err(),
        &["is empty", "config/myod.toml"],
    );
}

#[test]
fn damaged_file_never_panics_and_its_refusal_is_short_plain_text() {
    let mut random = Pcg32::seed_from_u64(1);
    let mut damaged = vec![
        format!("a = {}", "[".repeat(100_000)).into_bytes(),
        vec![b'x'; 500_000],
    ];
    damaged.extend((0..500).map(|_| {
        let mut bytes = TWO_SITE.as_bytes().to_vec();
        for _ in 0..random.random_range(1..4) {
            let place = random.random_range(0..bytes.len());
            bytes[place] = random.random();
        }
        bytes
    }));
    for bytes in damaged {
        let said =
            load(&bytes).map_or_else(|refusal| refusal.to_string(), |config| config.describe());
        assert!(
            said.len() < 2000 && !said.replace('\n', "").contains(char::is_control),
            "{said:?}"
        );
    }
}

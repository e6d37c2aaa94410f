//! `docs/config.md` says what the code does.

use myod::internals::settings::config::{Config, reference};

use crate::rig::builds;

const REFERENCE: &str = include_str!("../../config/myod.toml");

#[test]
fn manual_lists_every_key_as_it_is_declared() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/config.md");
    let page = std::fs::read_to_string(path).unwrap();
    let (prose, _) = page.split_once("## Keys").unwrap();
    let current = format!("{prose}## Keys\n\n{}", reference::tables());
    if std::env::var_os("MYOD_REWRITE_DOCS").is_some() {
        return std::fs::write(path, current).unwrap();
    }
    assert!(
        page == current,
        "docs/config.md is out of date; run this test with MYOD_REWRITE_DOCS=1"
    );
}

#[test]
fn manual_has_the_feasible_rates_and_a_grip_that_works() {
    let page = include_str!("../../docs/config.md");
    let i2c_and_spi = [
        ("ads1115", 100),
        ("ads1115", 400),
        ("ads1015", 400),
        ("mcp3208", 400),
    ];
    let rows = i2c_and_spi.map(|(chip, i2c_khz)| {
        let rates = [1, 2, 4, 8].map(|channels| {
            let text =
                builds::text(chip, channels, 50) + &format!("[i2c]\nspeed_hz = {i2c_khz}000");
            Config::parse(&text).map_or("-".into(), |config| config.feasible_rate_hz().to_string())
        });
        format!(
            "| {} | {i2c_khz} kHz | {} |\n",
            chip.to_uppercase(),
            rates.join(" | ")
        )
    });
    assert!(
        page.contains(&rows.concat()),
        "the rates are:\n{}",
        rows.concat()
    );

    let grip = page.split("```").find_map(|part| part.strip_prefix("toml"));
    let config = builds::parse(&format!("{REFERENCE}{}", grip.unwrap()));
    assert!(config.hand().grip_named("fist").is_some());
}

//! Configs to test with.

use std::path::Path;

use myod::internals::settings::config::Config;

pub const BUTTON_PIN: u8 = 17;
pub const CUE_PIN: u8 = 22;
pub const CUTOFF_PIN: u8 = 27;

/// Sections to add to a build.
pub const WITH_BUTTON: &str = "[gpio]\nbutton = 17\ncue = 22\n";
pub const WITH_OE: &str = "[gpio]\nbutton = 17\ncue = 22\noutput_enable = 27\n";
pub const WITH_POWER_SWITCH: &str = "[gpio]\nbutton = 17\ncue = 22\nservo_power = 27\n";

/// Two servos, on outputs 0 and 1, that go from 1000 to 2000 µs in 250 ms.
pub const TWO_SERVOS: &str = r#"
[[servo]]
name = "thumb"
output = 0
fingers = ["thumb"]
open_us = 1000
closed_us = 2000

[[servo]]
name = "fingers"
output = 1
fingers = ["index", "middle", "ring", "little"]
open_us = 1000
closed_us = 2000
"#;

/// `channels` envelope sensors `ch1`, `ch2`, ... on 3.3 V and on one `chip`, and [`TWO_SERVOS`].
pub fn text(chip: &str, channels: usize, rate_hz: u32) -> String {
    let channel = |input| {
        let name = input + 1;
        format!(
            "[[channel]]\nname = \"ch{name}\"\nsensor = \"envelope\"\ninput = {input}\nsupply_v = 3.3\n"
        )
    };
    let channels: String = (0..channels).map(channel).collect();
    format!("rate_hz = {rate_hz}\n[[adc]]\nchip = \"{chip}\"\n{channels}{TWO_SERVOS}")
}

#[track_caller]
pub fn parse(text: &str) -> Config {
    Config::parse(text).unwrap()
}

/// Envelope sensors at 200 Hz, with `more` sections. One channel leaves room for three auxiliary
/// inputs on its ADS1115; more channels get an MCP3208, with eight inputs.
#[track_caller]
pub fn envelopes(mode: &str, channels: usize, more: &str) -> Config {
    let chip = if channels == 1 { "ads1115" } else { "mcp3208" };
    parse(&format!(
        "mode = \"{mode}\"\n{}{more}",
        text(chip, channels, 200)
    ))
}

/// One of `config/`, by its name with no ending.
#[track_caller]
pub fn example(name: &str) -> Config {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("config");
    Config::load(&folder.join(name).with_extension("toml")).unwrap()
}

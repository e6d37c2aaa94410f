//! The control path by itself, on the emulated chips. `benches/run` runs all of it.
//!
//!     cargo bench --bench control -- latency | instructions | decision

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/patterns/forearm.rs"]
mod forearm;
#[path = "../../tests/rig/mod.rs"]
mod rig;

mod decision;
mod instructions;
mod latency;

fn main() {
    let words: Vec<_> = std::env::args()
        .skip(1)
        .filter(|word| word != "--bench")
        .collect();
    match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["decision"] => println!("{}", decision::median_s()),
        ["instructions"] => instructions::report(),
        ["cycles", mode] => instructions::run_cycles(mode),
        [] | ["latency"] => latency::report(),
        _ => panic!("say latency, instructions or decision"),
    }
}

fn quantile(values: &[f64], share: f64) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[((sorted.len() - 1) as f64 * share).round() as usize]
}

//! Delimited text.

mod encoding;

use std::io::{BufRead, BufReader, Lines};

pub use encoding::decode;

use super::block::{BLOCK_ROWS, Block, Decoder, Opened};
use super::columns::{self, Column};
use super::input::Input;
use super::warnings::Warnings;
use super::{Format, Problem, ReadOptions};

pub(super) fn open(
    input: Input,
    options: &ReadOptions,
    _: &mut Warnings,
) -> Result<Opened, Problem> {
    let mut lines = BufReader::new(input).lines();
    let head: Vec<String> = lines
        .by_ref()
        .filter(|line| !line.as_ref().is_ok_and(|line| line.starts_with('#')))
        .take(1001)
        .collect::<Result<_, _>>()?;
    let names: Vec<&str> = head.first().ok_or(Problem::NoSamples)?.split(',').collect();
    let time = names.iter().position(|&name| name == "time");
    let label = names.iter().position(|&name| name == "label");
    let fields: Vec<usize> = (0..names.len())
        .filter(|&at| Some(at) != time && Some(at) != label)
        .collect();
    let offered: Vec<_> = fields
        .iter()
        .map(|&at| Column {
            name: names[at].to_owned(),
            unit: None,
            is_emg: !names[at].starts_with("myod."),
        })
        .collect();
    let chosen = columns::choose(&offered, options)?;
    let times: Vec<f64> = head
        .iter()
        .filter_map(|line| line.split(',').nth(time?)?.parse().ok())
        .collect();
    let measured = (times.len() > 1).then(|| {
        ((times.len() - 1) as f64 / (times[times.len() - 1] - times[0]) * 1e3).round() / 1e3
    });
    let rate_hz = options
        .rate_hz
        .or(measured)
        .ok_or(Problem::NoRate("it has no time column".into()))?;
    let mut info = columns::describe(Format::Text, rate_hz, &offered, &chosen);
    info.labelled = label.is_some();
    let gains = columns::gains(&offered, &chosen, options);
    let fields = chosen.iter().map(|&at| fields[at]).collect();
    let start_s = times.first().copied().unwrap_or(0.0);
    let mut head = head.into_iter();
    head.next();
    Ok(Opened {
        info,
        gains,
        decoder: Box::new(Plain {
            head,
            lines,
            time,
            label,
            fields,
            start_s,
            rate_hz,
            rows: 0,
        }),
    })
}

struct Plain {
    head: std::vec::IntoIter<String>,
    lines: Lines<BufReader<Input>>,
    time: Option<usize>,
    label: Option<usize>,
    fields: Vec<usize>,
    start_s: f64,
    rate_hz: f64,
    rows: u64,
}

impl Decoder for Plain {
    fn fill(&mut self, block: &mut Block, warnings: &mut Warnings) -> Result<(), Problem> {
        while block.times_s.len() < BLOCK_ROWS {
            let Some(line) = self
                .head
                .next()
                .map(Ok)
                .or_else(|| self.lines.next())
                .transpose()?
            else {
                break;
            };
            if line.is_empty() || line.starts_with('#') {
                continue;
            }
            let cells: Vec<&str> = line.split(',').collect();
            let number = |at: usize| {
                cells
                    .get(at)
                    .and_then(|cell| cell.trim().parse().ok())
                    .unwrap_or(f64::NAN)
            };
            block
                .times_s
                .push(self.time.map_or(self.rows as f64 / self.rate_hz, |at| {
                    number(at) - self.start_s
                }));
            block
                .values
                .extend(self.fields.iter().map(|&at| number(at) as f32));
            let label = self
                .label
                .and_then(|at| cells.get(at))
                .and_then(|text| block.label_names.number(text, warnings));
            block.labels.push(label);
            self.rows += 1;
        }
        Ok(())
    }
}

//! Reads the rows of a text file, once its columns are known.

use std::ops::Range;

use super::cells::{self, Separator};
use super::field::{Content, Field, Role};
use super::lines::{self, Line, Lines};
use super::table::Table;
use super::timeline::Timeline;
use super::timing::{Source, Timing};
use super::{number, vendors};
use crate::recording::block::{BLOCK_ROWS, Block, Decoder, LabelNames};
use crate::recording::error::quoted;
use crate::recording::warnings::Warnings;
use crate::recording::{Format, Problem};

/// A counter that skips more than this is damaged, or has started again.
const MOST_LOST_ROWS: f64 = 255.0;
/// Beyond this a time cannot tell one sample from the next.
const LARGEST_TIME_S: f64 = 1e11;
/// It takes this many rows to know how short a whole cell can be.
const ROWS_TO_JUDGE_A_CUT: usize = 20;

pub struct Rows {
    pub lines: Lines,
    pub parser: Parser,
}

pub struct Parser {
    format: Format,
    separator: Separator,
    fields: Vec<Field>,
    channels: Vec<usize>,
    label: Option<usize>,
    /// The columns that hold the same word in every row.
    keys: Vec<usize>,
    header: Option<String>,
    fewest_cells: usize,
    is_ragged: bool,
    can_judge_a_cut: bool,
    source: Source,
    rate_hz: f64,
    timeline: Timeline,
    /// With even times: the next row's number, the counter's last value, and the rows skipped since.
    count: (f64, f64, f64),
    cells: Vec<Range<usize>>,
    /// The rows whose times are not settled yet.
    values: Vec<f32>,
    labels: Vec<Option<u16>>,
}

enum Damage {
    TooFewCells,
    TooManyCells,
    CutOff,
    Cell(usize),
}

impl Decoder for Rows {
    fn fill(&mut self, block: &mut Block, warnings: &mut Warnings) -> Result<(), Problem> {
        let parser = &mut self.parser;
        let mut is_last = false;
        while block.times_s.is_empty() && !is_last {
            for _ in 0..BLOCK_ROWS {
                let Some(line) = self.lines.next()? else {
                    is_last = true;
                    break;
                };
                parser.take(line, &mut block.label_names, warnings);
            }
            parser
                .timeline
                .settle(is_last, &mut block.times_s, warnings);
        }
        let rows = block.times_s.len();
        block
            .values
            .extend(parser.values.drain(..rows * parser.channels.len()));
        if parser.label.is_some() {
            block.labels.extend(parser.labels.drain(..rows));
        }
        if self.lines.used_code_page {
            warnings.note("some of it is not UTF-8, and is read as Windows-1252; if names or labels look wrong, save it as UTF-8".into());
        }
        Ok(())
    }
}

impl Parser {
    pub fn new(format: Format, table: &Table, channels: Vec<usize>, timing: &Timing) -> Self {
        let fields = &table.fields;
        let is_printed = matches!(table.dialect.separator, Separator::Printed { .. });
        let first_words = fields
            .iter()
            .take_while(|it| it.content != Content::Numbers)
            .count();
        let is_key = |&at: &usize| {
            is_printed
                && at < first_words
                && fields[at].content == Content::Words
                && fields[at].constant.is_some()
        };
        let is_needed =
            |field: &Field| field.is_filled && !matches!(field.role, Role::Unread | Role::Label);
        let wraps_s = match timing.source {
            Source::Column { at, .. } if fields[at].content == Content::TimesOfDay => {
                vec![3600.0, 12.0 * 3600.0, 24.0 * 3600.0]
            }
            // A microcontroller's `micros()` overflows every 72 minutes.
            Source::Column { unit_s, .. } => vec![65_536.0 * unit_s, 4_294_967_296.0 * unit_s],
            Source::Even { .. } => Vec::new(),
        };
        Self {
            format,
            separator: table.dialect.separator,
            label: table.with_role(Role::Label).next(),
            keys: (0..fields.len()).filter(is_key).collect(),
            header: table.header.line.clone().map(|(_, text)| text),
            fewest_cells: fields.iter().rposition(is_needed).map_or(0, |at| at + 1),
            is_ragged: table.is_ragged,
            can_judge_a_cut: table.rows.len() > ROWS_TO_JUDGE_A_CUT,
            fields: fields.clone(),
            channels,
            source: timing.source,
            rate_hz: timing.rate_hz,
            timeline: Timeline::new(timing.rate_hz, wraps_s),
            count: (0.0, f64::NAN, 0.0),
            cells: Vec::new(),
            values: Vec::new(),
            labels: Vec::new(),
        }
    }

    #[inline]
    fn take(&mut self, line: Line, names: &mut LabelNames, warnings: &mut Warnings) {
        let starts_as_a_row = matches!(line.text.as_bytes().first(), Some(b'0'..=b'9' | b'-'));
        if !starts_as_a_row && self.is_aside(line.text) {
            return;
        }
        self.separator.split(line.text, &mut self.cells);
        if self.is_ragged && self.has_run_out(line.text) {
            return;
        }
        let held = self.values.len();
        match self.read(line, names, warnings) {
            Ok(time_s) => {
                self.timeline.push(time_s, line.number);
                if self.values[held..].iter().any(|value| !value.is_finite()) {
                    warnings.first_missing_line.get_or_insert(line.number);
                }
                if let Some(at) = self.label {
                    let label = names.number(self.cell(line.text, at), tidy_label, warnings);
                    self.labels.push(label);
                }
            }
            Err(damage) => {
                self.values.truncate(held);
                // A broken row still took its turn; a message between rows did not.
                self.count.2 += f64::from(starts_as_a_row);
                warnings
                    .damaged
                    .add(line.number, || self.explain(line, damage));
            }
        }
    }

    fn is_aside(&self, line: &str) -> bool {
        lines::is_blank(line)
            || lines::is_comment(line)
            || self.header.as_deref() == Some(line.trim_start_matches('\u{feff}'))
            || vendors::is_heading(self.format, line)
    }

    #[inline]
    fn cell<'a>(&self, line: &'a str, at: usize) -> &'a str {
        self.cells.get(at).map_or("", |cell| &line[cell.clone()])
    }

    /// Whether the chosen columns have ended, and are padded out with nothing or with zeros.
    fn has_run_out(&self, line: &str) -> bool {
        let is_padding = |at: usize| match self.fields[at].read(self.cell(line, at)) {
            Some(value) => value == 0.0 && self.count.0 > 0.0 || value.is_nan(),
            None => false,
        };
        let is_empty = |at: usize| cells::trim(self.cell(line, at)).is_empty();
        match self.source {
            Source::Column { at, .. } => {
                is_padding(at) && self.channels.iter().all(|&it| is_padding(it))
            }
            Source::Even { .. } => self.channels.iter().all(|&at| is_empty(at)),
        }
    }

    /// Appends the row's values, and gives its time.
    #[inline]
    fn read(
        &mut self,
        line: Line,
        names: &LabelNames,
        warnings: &mut Warnings,
    ) -> Result<f64, Damage> {
        self.check_shape(line, names)?;
        for &at in &self.channels {
            let value = self.fields[at].read(self.cell(line.text, at));
            self.values.push(value.ok_or(Damage::Cell(at))? as f32);
        }
        match self.source {
            Source::Column { at, unit_s } => {
                let time = self.fields[at].read(self.cell(line.text, at));
                let time_s = time
                    .map(|time| time * unit_s)
                    .filter(|it| it.abs() < LARGEST_TIME_S);
                self.count.0 += 1.0;
                time_s.ok_or(Damage::Cell(at))
            }
            Source::Even { counter } => {
                let counted = counter.and_then(|at| self.fields[at].read(self.cell(line.text, at)));
                Ok(self.next_even_time(counted.unwrap_or(f64::NAN), line.number, warnings))
            }
        }
    }

    #[inline]
    fn next_even_time(&mut self, counted: f64, line: u64, warnings: &mut Warnings) -> f64 {
        let (row, last_counted, damaged) = self.count;
        let skipped = counted - last_counted - 1.0;
        let is_believable = (0.0..=MOST_LOST_ROWS).contains(&skipped);
        if is_believable && skipped > damaged {
            let explain = || {
                format!(
                    "follows {} lost rows, by the file's count",
                    skipped - damaged
                )
            };
            warnings.after_losses.add(line, explain);
        }
        let row = row + if is_believable { skipped } else { damaged };
        self.count = (row + 1.0, counted, 0.0);
        row / self.rate_hz
    }

    #[inline]
    fn check_shape(&self, line: Line, names: &LabelNames) -> Result<(), Damage> {
        if !line.is_ended && self.is_cut_off(line.text, names) {
            return Err(Damage::CutOff);
        }
        if self.is_ragged {
            return Ok(());
        }
        if self.cells.len() < self.fewest_cells {
            return Err(Damage::TooFewCells);
        }
        // Words beside a row are a remark; a number is the next row, run into this one.
        if self.cells.len() > self.fields.len()
            && number::is_number(self.cell(line.text, self.fields.len()))
            && self.fields.last().is_some_and(|it| {
                it.content != Content::Words || self.separator != Separator::Spaces
            })
        {
            return Err(Damage::TooManyCells);
        }
        let differs =
            |&&at: &&usize| self.fields[at].constant.as_deref() != Some(self.cell(line.text, at));
        self.keys
            .iter()
            .find(differs)
            .map_or(Ok(()), |&at| Err(Damage::Cell(at)))
    }

    /// Whether a last line stops sooner than any whole one did.
    #[cold]
    fn is_cut_off(&self, line: &str, names: &LabelNames) -> bool {
        let Some(at) = self.cells.len().checked_sub(1) else {
            return true;
        };
        let cell = cells::trim(self.cell(line, at));
        if self.cells.len() < self.fewest_cells {
            return true;
        }
        if self.label == Some(at) {
            let label = tidy_label(cell);
            let is_begun = |name: &String| name.starts_with(&label);
            return !label.is_empty()
                && !names.names.contains(&label)
                && names.names.iter().any(is_begun);
        }
        let is_short =
            |it: &Field| it.is_filled && it.role != Role::Unread && cell.len() < it.shortest;
        self.can_judge_a_cut && self.fields.get(at).is_some_and(is_short)
    }

    #[cold]
    fn explain(&self, line: Line, damage: Damage) -> String {
        let cells = self.cells.len();
        let cause = match damage {
            Damage::CutOff => return format!("is cut off and was skipped: {}", quoted(line.text)),
            Damage::TooFewCells => format!(
                "{} has {cells} of {} columns",
                quoted(line.text),
                self.fewest_cells
            ),
            Damage::TooManyCells => format!("it has {cells} columns, not {}", self.fields.len()),
            Damage::Cell(at) if self.keys.contains(&at) => {
                format!("{} is unlike the other rows", quoted(line.text))
            }
            Damage::Cell(at) => {
                let wanted = if self.fields[at].role == Role::Time {
                    "time"
                } else {
                    "number"
                };
                format!("{} is not a {wanted}", quoted(self.cell(line.text, at)))
            }
        };
        format!("is damaged and was skipped: {cause}")
    }
}

fn tidy_label(cell: &str) -> String {
    cells::plain_letters(cells::trim(cell))
        .replace("\"\"", "\"")
        .to_lowercase()
}

//! Finds where the rows start, and the names and units above them.

use super::cells::{Separator, trim};
use super::dialect::{Dialect, is_figure};
use super::lines::Line;
use super::{clock, names, notes, number};
use crate::recording::{Problem, columns};

/// How far above the first row the names may stand.
const SEARCHED_LINES: usize = 12;
/// A file of a few rows that are wider than this holds a channel to a row.
const WIDEST_LONE_ROW: usize = 64;
/// LabChart starts each line above its rows with a key, and the names with this one.
const LABCHART_NAMES: &str = "ChannelTitle=";

#[derive(Default)]
pub struct Header {
    /// The position of the first line that is a row, or a damaged one.
    pub first_row: usize,
    /// The number and the text of the line that holds the names.
    pub line: Option<(u64, String)>,
    pub names: Vec<String>,
    pub units: Vec<String>,
    /// The cells in a usual row.
    pub width: usize,
}

/// What the rows in the body of the file have in common.
struct Shape {
    separator: Separator,
    width: usize,
    /// The columns that mostly hold figures, and whether those come with a unit.
    solid: Vec<(usize, bool)>,
}

impl Header {
    /// For a format that says where its names are.
    pub fn on_first_line(dialect: Dialect, lines: &[Line]) -> Result<Self, Problem> {
        let [first, _, ..] = lines else {
            return Err(Problem::NoSamples);
        };
        let cells = dialect.separator.cells(first.text);
        columns::check_count(cells.len())?;
        Ok(Self {
            first_row: 1,
            line: Some((first.number, first.text.to_owned())),
            width: cells.len(),
            names: cells.into_iter().map(tidy_name).collect(),
            units: Vec::new(),
        })
    }

    /// `comment` is the last comment above `lines`, which is where NumPy writes the names. The
    /// first `headings` lines are known not to be rows.
    pub fn find(
        dialect: Dialect,
        comment: Option<Line>,
        lines: &[Line],
        headings: usize,
        body: &[Line],
    ) -> Result<Self, Problem> {
        let shape = Shape::of(dialect.separator, body)?;
        let first_row = (headings..lines.len()).find(|&at| shape.fits(lines[at].text));
        let first_row = first_row.ok_or_else(no_table)?;
        let mut header = Self {
            first_row,
            width: shape.width,
            ..Self::default()
        };
        if shape.numbers_its_columns(lines, first_row) {
            header.first_row += 1;
            return Ok(header);
        }
        let mut above = (first_row.saturating_sub(SEARCHED_LINES)..first_row).rev();
        let names_at = |at: usize| Some((at, shape.names(lines[at].text)?));
        let found = (above
            .clone()
            .filter(|&at| !shape.is_subheading(lines[at].text)))
        .find_map(names_at)
        .or_else(|| above.find_map(names_at));
        if let Some((at, names)) = found {
            let below = &lines[at + 1..first_row];
            let subheadings = below.iter().take_while(|it| shape.is_subheading(it.text));
            header.first_row = at + 1 + subheadings.clone().count();
            header.units = subheadings
                .map(|it| shape.units(it.text))
                .next()
                .unwrap_or_default();
            header.line = Some((lines[at].number, lines[at].text.to_owned()));
            header.names = names;
            return shape.check(&header, lines[first_row]).map(|()| header);
        }
        let is_broken_row = |line: &&Line| {
            let mut cells = shape.separator.cells(line.text).into_iter();
            let starts_as_one = (line.text.trim_start()).starts_with(|c: char| c.is_ascii_digit());
            (starts_as_one || cells.any(is_figure) && first_row == 1)
                && notes::stated_rate_hz(line.text).is_none()
        };
        header.first_row -= lines[..first_row]
            .iter()
            .rev()
            .take_while(is_broken_row)
            .count();
        if let Some(comment) = comment {
            let text = trim(comment.text.trim_start_matches(['#', '%', '/']));
            let is_plain = !text.contains([':', '=']) && (shape.width > 1 || !text.contains(' '));
            let names = shape
                .names(text)
                .filter(|it| is_plain && it.len() == shape.width);
            header.line = names.is_some().then(|| (comment.number, text.to_owned()));
            header.names = names.unwrap_or_default();
        }
        Ok(header)
    }
}

fn no_table() -> Problem {
    Problem::Malformed(
        "it holds no rows of numbers; a recording is delimited text with one sample to a row, WAV, EDF or BDF"
            .into(),
    )
}

fn tidy_name(cell: &str) -> String {
    let name = without_single_quotes(cell).replace("\"\"", "\"");
    name.replace("\r\n", " ").replace(['\r', '\n'], " ")
}

/// PhysioNet's tools put them around names and units.
fn without_single_quotes(cell: &str) -> &str {
    let inside = cell.strip_prefix('\'').and_then(|it| it.strip_suffix('\''));
    inside.unwrap_or(cell)
}

fn has_unit(cell: &str) -> bool {
    !number::split_unit(cell).1.is_empty() && clock::seconds(cell).is_none()
}

impl Shape {
    fn of(separator: Separator, body: &[Line]) -> Result<Self, Problem> {
        let mut rows: Vec<_> = body.iter().map(|it| separator.cells(it.text)).collect();
        rows.retain(|cells| cells.iter().any(|cell| is_figure(cell)));
        rows.sort_by_key(Vec::len);
        let width = rows.get(rows.len() / 2).ok_or_else(no_table)?.len();
        columns::check_count(width)?;
        if rows.len() <= 2 && body.len() <= 2 && width > WIDEST_LONE_ROW {
            return Err(Problem::Unsettled(format!(
                "its {width} numbers run along a row; save it with one sample to a row"
            )));
        }
        let mostly = |at: usize, test: fn(&str) -> bool| {
            let cells = rows.iter().filter_map(|cells| cells.get(at));
            cells.filter(|cell| test(cell)).count() * 2 > rows.len()
        };
        let solid: Vec<_> = (0..width)
            .filter(|&at| mostly(at, is_figure))
            .map(|at| (at, mostly(at, has_unit)))
            .collect();
        if solid.is_empty() || rows.len() * 4 < body.len() {
            return Err(no_table());
        }
        Ok(Self {
            separator,
            width,
            solid,
        })
    }

    fn solid_cells<'a>(&self, cells: &[&'a str]) -> impl Iterator<Item = &'a str> {
        (self.solid.iter()).map(|&(at, _)| cells.get(at).copied().unwrap_or(""))
    }

    fn fits(&self, line: &str) -> bool {
        let cells = self.separator.cells(line);
        let is_missing = |cell| number::Fraction::Point.read(cell).is_some_and(f64::is_nan);
        let fits = |&(at, with_unit): &(usize, bool)| {
            let cell = cells.get(at).copied();
            cell.is_some_and(|it| is_missing(it) || is_figure(it) && has_unit(it) == with_unit)
        };
        self.solid.iter().all(fits) && self.solid_cells(&cells).any(is_figure)
    }

    /// Whether the first row is the `0,1,2` or `,0` that pandas writes for want of names.
    fn numbers_its_columns(&self, lines: &[Line], first_row: usize) -> bool {
        let cells = self.separator.cells(lines[first_row].text);
        let has_index = cells[0].is_empty() && self.solid[0].0 == 0;
        let numbers = &cells[usize::from(has_index)..];
        let counts = numbers
            .iter()
            .zip(0..)
            .all(|(cell, n)| cell.parse() == Ok(n));
        first_row == 0 && lines.len() > 1 && counts && (has_index || numbers.len() > 2)
    }

    /// A row of units or rates, or a ruled line.
    fn is_subheading(&self, line: &str) -> bool {
        let is_unit = |cell: &str| {
            names::is_unit(without_single_quotes(cell))
                || cell.ends_with('=') && cell != LABCHART_NAMES
                || cell.starts_with(['(', '[']) && cell.ends_with([')', ']'])
                || is_figure(cell) && has_unit(cell)
                || cell.to_lowercase().contains("mm:ss")
                || cell.chars().all(|c| "-=_:+*".contains(c))
        };
        self.solid_cells(&self.separator.cells(line)).all(is_unit)
    }

    fn units(&self, line: &str) -> Vec<String> {
        let unit = |cell: &str| {
            let cell = cell.trim_matches(['(', ')', '[', ']', '\'']);
            let is_known = names::is_unit(cell) && cell != "-";
            if is_known { cell } else { "" }.to_owned()
        };
        self.separator.cells(line).into_iter().map(unit).collect()
    }

    /// The line's cells, if they could be the names of the columns.
    fn names(&self, line: &str) -> Option<Vec<String>> {
        if notes::stated_rate_hz(line).is_some() || line.starts_with("sep=") {
            return None;
        }
        let cells = match self.separator {
            Separator::Spaces => self.spaced_names(line)?,
            Separator::Mark(_) if self.width == 1 => vec![trim(line).trim_matches('"')],
            separator => self.aligned(separator.cells(line)),
        };
        if self.solid_cells(&cells).any(number::is_number) && !self.numbers_its_channels(&cells) {
            return None;
        }
        let named = cells.iter().filter(|cell| !cell.is_empty()).count();
        let is_printed = matches!(self.separator, Separator::Printed { .. });
        let is_enough = if is_printed {
            cells.len() == self.width && self.solid.len() == self.width
        } else {
            named >= self.solid.len().min(2) || named == 1 && cells[0].is_empty()
        };
        let name = |cell: &str| match clock::seconds(cell) {
            None if cell != LABCHART_NAMES => tidy_name(cell),
            _ => String::new(),
        };
        (is_enough && cells.len() <= crate::recording::limits::COLUMNS)
            .then(|| cells.into_iter().map(name).collect())
    }

    /// As in `time,1,2,3`.
    fn numbers_its_channels(&self, cells: &[&str]) -> bool {
        let counts_from = |n: u32| {
            cells[1..]
                .iter()
                .zip(n..)
                .all(|(it, n)| it.parse() == Ok(n))
        };
        cells.len() == self.width && names::is_time(cells[0]) && (counts_from(0) || counts_from(1))
    }

    /// Where tabs were doubled to line columns up, the names go to the figures in order.
    fn aligned<'a>(&self, cells: Vec<&'a str>) -> Vec<&'a str> {
        let named = || cells.iter().filter(|cell| !cell.is_empty());
        let is_misplaced = self.separator == Separator::Mark(b'\t')
            && named().count() == self.solid.len()
            && cells.len() != self.width
            && self.solid_cells(&cells).any(str::is_empty);
        if !is_misplaced {
            return cells;
        }
        let mut aligned = vec![""; self.width];
        for (&(at, _), name) in self.solid.iter().zip(named()) {
            aligned[at] = name;
        }
        aligned
    }

    /// Names above columns that spaces divide may hold spaces themselves, as `Time (s)` does.
    fn spaced_names<'a>(&self, line: &'a str) -> Option<Vec<&'a str>> {
        let before_word = |&(at, _): &(usize, &str)| !line[at + 1..].starts_with(['(', '[', ' ']);
        let cuts = line.match_indices(' ').filter(before_word).map(|it| it.0);
        let cuts: Vec<_> = [0].into_iter().chain(cuts).chain([line.len()]).collect();
        let ways: [Vec<&str>; 5] = [
            Separator::Spaces.cells(line),
            line.split('\t').collect(),
            line.split("  ").collect(),
            line.split(',').collect(),
            cuts.windows(2).map(|cut| &line[cut[0]..cut[1]]).collect(),
        ];
        let tidy = |cells: Vec<&'a str>| -> Vec<&'a str> {
            let cells = cells.into_iter().map(trim);
            cells.filter(|cell| !cell.is_empty()).collect()
        };
        ways.into_iter().map(tidy).find(|it| it.len() == self.width)
    }

    /// Decimal commas between commas cannot be told from more columns, except by the header.
    fn check(&self, header: &Header, row: Line) -> Result<(), Problem> {
        let is_split = self.separator == Separator::Mark(b',')
            && header.names.len() + 2 <= self.solid.len()
            && header.names.iter().any(|name| names::is_time(name))
            && self.solid.len() <= 2 * header.names.len()
            && !row.text.contains('.');
        if !is_split {
            return Ok(());
        }
        Err(Problem::Unsettled(format!(
            "the header names {} columns but line {} has {}; if its commas are also decimal marks, save it with semicolons or tabs",
            header.names.len(),
            row.number,
            self.width
        )))
    }
}

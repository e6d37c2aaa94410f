//! Figures laid out for a person. All of it is plain text: whatever shows it must escape it.

#[derive(Clone, Debug, Default)]
pub struct Sheet {
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug)]
pub enum Part {
    Note(String),
    Table {
        header: Vec<String>,
        rows: Vec<Vec<String>>,
    },
}

impl Sheet {
    pub fn note(&mut self, text: impl Into<String>) {
        self.parts.push(Part::Note(text.into()));
    }

    /// A table with no rows is left out.
    pub fn table<Row: Into<Vec<String>>>(
        &mut self,
        header: &[&str],
        rows: impl IntoIterator<Item = Row>,
    ) {
        let rows: Vec<Vec<String>> = rows.into_iter().map(Into::into).collect();
        if !rows.is_empty() {
            let header = header.iter().map(|&name| name.to_owned()).collect();
            self.parts.push(Part::Table { header, rows });
        }
    }
}

/// A figure with a fixed number of decimals, or a dash for none.
pub fn fixed(value: impl Into<Option<f64>>, decimals: usize) -> String {
    let value = value.into().filter(|value| value.is_finite());
    value.map_or_else(|| "-".into(), |value| format!("{value:.decimals$}"))
}

/// The p of a statistical test.
pub fn chance(p: Option<f64>) -> String {
    if p.is_some_and(|p| p < 0.001) {
        "<0.001".into()
    } else {
        fixed(p, 3)
    }
}

/// A figure of any size, from microvolts to ADC counts, to three significant digits.
pub fn significant(value: impl Into<Option<f64>>) -> String {
    match value.into().filter(|value| value.is_finite()) {
        None => "-".into(),
        Some(0.0) => "0".into(),
        Some(value) if !(1e-4..1e7).contains(&value.abs()) => format!("{value:.2e}"),
        Some(value) => fixed(value, (2.0 - value.abs().log10().floor()).max(0.0) as usize),
    }
}

/// The name that a flag takes for a choice.
pub fn name_of(choice: &impl clap::ValueEnum) -> String {
    let value = choice.to_possible_value();
    value.map_or_else(String::new, |value| value.get_name().to_owned())
}

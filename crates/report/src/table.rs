//! A table of text cells, in three layouts.

/// Named columns and rows of cells.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Table {
    /// The header, and then the rows.
    lines: Vec<Vec<String>>,
}

impl Table {
    /// A table with these columns and no rows.
    pub fn new(columns: impl IntoIterator<Item = impl ToString>) -> Self {
        Self::default().with_rows([columns])
    }

    /// Adds a row.
    pub fn push(&mut self, cells: impl IntoIterator<Item = impl ToString>) {
        self.lines.push(cells.into_iter().map(|cell| cell.to_string()).collect());
    }

    /// This table with more rows.
    pub fn with_rows(
        mut self,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = impl ToString>>,
    ) -> Self {
        rows.into_iter().for_each(|row| self.push(row));
        self
    }

    pub(crate) fn lines(&self) -> &[Vec<String>] {
        &self.lines
    }

    /// Aligned columns, for a terminal.
    pub fn text(&self) -> String {
        let width = |column: usize| {
            self.lines
                .iter()
                .filter_map(|line| line.get(column))
                .map(|cell| cell.chars().count())
                .max()
        };
        let widths: Vec<usize> = (0..).map_while(width).collect();
        let line = |cells: &Vec<String>| {
            let padded: Vec<String> =
                cells.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}")).collect();
            format!("{}\n", padded.join("  ").trim_end())
        };
        self.lines.iter().map(line).collect()
    }

    /// A Markdown table.
    pub fn markdown(&self) -> String {
        let mut lines: Vec<String> =
            self.lines.iter().map(|cells| format!("| {} |\n", cells.join(" | "))).collect();
        if let Some(header) = self.lines.first() {
            lines.insert(1, format!("|{}\n", " --- |".repeat(header.len())));
        }
        lines.concat()
    }

    /// CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe.
    pub fn csv(&self) -> String {
        let defused = |cell: &String| {
            let formula =
                cell.trim_start().starts_with(['=', '+', '-', '@']) && cell.parse::<f64>().is_err();
            if formula { format!("'{cell}") } else { cell.clone() }
        };
        let mut bytes = Vec::new();
        let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(&mut bytes);
        for line in &self.lines {
            writer.write_record(line.iter().map(defused)).expect("writing to memory cannot fail");
        }
        drop(writer);
        String::from_utf8_lossy(&bytes).into_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn layouts() {
        let table = Table::new(["a", "long"]).with_rows([["-1e3", "=1+1,2"]]);
        assert_eq!(table.text(), "a     long\n-1e3  =1+1,2\n");
        assert_eq!(table.csv(), "a,long\n-1e3,\"'=1+1,2\"\n");
        assert_eq!(table.markdown(), "| a | long |\n| --- | --- |\n| -1e3 | =1+1,2 |\n");
    }
}

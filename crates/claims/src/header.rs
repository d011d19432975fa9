//! Finds the header among the first rows, below any title, and the columns in it.

use crate::amount::{is_amount, is_unit};
use crate::error::quote;
use crate::row::Row;
use crate::{ClaimsError, ClaimsOptions};

/// The header is among this many rows from the top.
pub(crate) const SEARCHED_ROWS: usize = 100;

/// A greater number is a name, such as a year.
const LAST_NUMBERED: usize = 1024;

/// Where the wanted columns are.
#[derive(Clone)]
pub(crate) struct Header {
    pub(crate) row: Row,
    pub(crate) amount: usize,
    pub(crate) others: Vec<usize>,
    pub(crate) date: Option<usize>,
    pub(crate) limit: Option<usize>,
    pub(crate) id: Option<usize>,
    pub(crate) weight: Option<usize>,
    pub(crate) by: Option<usize>,
}

/// A name without its letter case, spacing and invisible characters.
fn key(name: &str) -> impl Iterator<Item = char> {
    let is_filler = |c: char| c.is_whitespace() || "_-\"'\u{feff}\u{200b}\u{ad}".contains(c);
    name.chars().filter(move |&c| !is_filler(c)).flat_map(char::to_lowercase)
}

pub(crate) fn same_name(a: &str, b: &str) -> bool {
    key(a).eq(key(b))
}

/// The likeliest header and its rank: it has the most of the wanted names, then the most cells.
pub(crate) fn likeliest<'a>(
    top: &'a [Row],
    options: &ClaimsOptions,
) -> Option<(&'a Row, [usize; 2])> {
    // Beside a name, a number is likelier to be a claim's cell than the header's.
    let are_numbers = options.names().all(|name| place(name).is_some());
    let rank = |row: &Row| {
        let has = |name: &&str| row.filled().any(|(_, cell)| same_name(cell, name));
        let names =
            options.names().filter(|name| are_numbers || place(name).is_none()).filter(has).count();
        // Decimal commas split a row of numbers into more cells than its header has.
        let is_name = |cell: &str| names > 0 || cell.starts_with(|c: char| !c.is_ascii_digit());
        [names, row.filled().filter(|(_, cell)| is_name(cell)).count()]
    };
    let filled = top.iter().filter(|row| row.filled().next().is_some());
    filled.rev().map(|row| (row, rank(row))).max_by_key(|(_, rank)| *rank)
}

/// The column, from 0, that a `name` such as `2` counts to.
pub(crate) fn place(name: &str) -> Option<usize> {
    name.trim()
        .parse::<usize>()
        .ok()
        .filter(|number| (1..=LAST_NUMBERED).contains(number))
        .map(|number| number - 1)
}

/// Whether every column is given by a number, and the numbers are not a header's names, as in `year,1,2,3`.
pub(crate) fn is_by_number(top: &[Row], options: &ClaimsOptions) -> bool {
    let is_header = |row: &Row| {
        let numbers: Vec<&str> =
            row.filled().map(|(_, cell)| cell).filter(|cell| is_amount(cell)).collect();
        let whole: Vec<u16> = numbers.iter().map_while(|cell| cell.parse().ok()).collect();
        whole.len() == numbers.len()
            && whole.len() > 1
            && whole.windows(2).all(|pair| {
                pair[0].checked_add(whole[1].saturating_sub(whole[0]).max(1)) == Some(pair[1])
            })
            && (whole.len() > 2 || whole[1] - whole[0] == 1)
            && options.names().all(|name| numbers.contains(&name.trim()))
    };
    options.names().all(|name| place(name).is_some())
        && !top
            .iter()
            .find(|row| row.filled().any(|(_, cell)| is_amount(cell)))
            .is_some_and(is_header)
}

impl Header {
    pub(crate) fn find(top: &[Row], options: &ClaimsOptions) -> Result<Self, ClaimsError> {
        if is_by_number(top, options) {
            return Self::numbered(top, options);
        }
        Self::named(likeliest(top, options).ok_or(ClaimsError::Empty)?.0, options)
    }

    /// The header in this `row`. A number that is no name in it counts the columns.
    pub(crate) fn named(row: &Row, options: &ClaimsOptions) -> Result<Self, ClaimsError> {
        Self::of(row, options, |name| {
            column(row, name)
                .or_else(|error| place(name).filter(|&index| index < row.cells.len()).ok_or(error))
        })
    }

    /// For columns given by their numbers: a header just above the first row with an amount.
    fn numbered(top: &[Row], options: &ClaimsOptions) -> Result<Self, ClaimsError> {
        let amount = place(&options.column).unwrap_or(0);
        let first =
            top.iter().position(|row| is_amount(row.cell(amount)) && !is_unit(row.cell(amount)));
        let Some(first) = first else {
            let doubt =
                format!("column {} has no amount in the first {SEARCHED_ROWS} rows", amount + 1);
            return Err(ClaimsError::Ambiguous { doubt, remedy: "count the columns from 1" });
        };
        // Rows with other numbers may be claims whose amounts are unreadable.
        let width = top[first].cells.len();
        let is_data = |row: &&Row| {
            row.cells.len() == width
                && row.filled().any(|(_, cell)| cell.starts_with(|c: char| c.is_ascii_digit()))
        };
        let start = first - top[..first].iter().rev().take_while(is_data).count();
        let mut widths: Vec<usize> = top[start..].iter().map(|row| row.cells.len()).collect();
        widths.sort_unstable();
        let above = start.checked_sub(1).map_or(0, |above| top[above].cells.len());
        let width = widths[widths.len() / 2].max(above).max(width);
        let cells = (1..=width).map(|number| format!("column {number}")).collect();
        let row = Row { number: top[start].number.saturating_sub(1), cells, ..Row::default() };
        Self::named(&row, options)
    }

    #[cfg(feature = "workbooks")]
    pub(crate) fn wants(&self, column: usize) -> bool {
        [Some(self.amount), self.date, self.limit, self.id, self.weight, self.by]
            .contains(&Some(column))
            || self.others.contains(&column)
    }

    /// The header in this `row`, with each name at the `place` that it is given.
    fn of(
        row: &Row,
        options: &ClaimsOptions,
        place: impl Fn(&str) -> Result<usize, ClaimsError>,
    ) -> Result<Self, ClaimsError> {
        let amount = place(&options.column)?;
        let optional = |option, name: &Option<String>| match name.as_deref().map(&place) {
            Some(Ok(column)) if column == amount => {
                Err(ClaimsError::Option { option, choices: "another column than the amounts" })
            }
            other => other.transpose(),
        };
        let date = optional("date", &options.date)?;
        let mut others = Vec::new();
        for name in &options.others {
            let other = place(name)?;
            if other == amount || others.contains(&other) {
                let doubt = format!("the column {} is asked for twice", quote(name));
                return Err(ClaimsError::Ambiguous { doubt, remedy: "give each its own" });
            }
            others.push(other);
        }
        Ok(Self {
            row: row.clone(),
            amount,
            others,
            date,
            limit: optional("censored_at", &options.censored_at)?,
            id: optional("id", &options.id)?,
            weight: optional("weight", &options.weight)?,
            by: optional("by", &options.by)?,
        })
    }
}

fn column(header: &Row, name: &str) -> Result<usize, ClaimsError> {
    let mut found: Vec<(usize, &str)> =
        header.filled().filter(|(_, cell)| same_name(cell, name)).collect();
    if found.iter().any(|(_, cell)| *cell == name) {
        found.retain(|(_, cell)| *cell == name);
    }
    match found[..] {
        [(index, _)] => Ok(index),
        [] => Err(ClaimsError::Missing {
            kind: "column",
            name: name.to_owned(),
            present: header.filled().map(|(_, cell)| cell.to_owned()).collect(),
        }),
        [(first, _), (second, _), ..] => Err(ClaimsError::Ambiguous {
            doubt: format!(
                "columns {} and {} are both called {}",
                first + 1,
                second + 1,
                quote(name)
            ),
            remedy: "rename one",
        }),
    }
}

//! A correlation matrix, and the loadings on independent normal variables that give it.

use crate::error::rounded;
use bigjump_dist::{LawError, Number, Spec};
use std::fmt;

/// Entries that differ by less than this differ by rounding, as in a matrix that a program printed.
const ROUNDING: f64 = 1e-9;

/// For each line, the variables that it loads on and its coefficient of each. Their squares add up to 1.
pub(super) type Loadings = Vec<Vec<(usize, f64)>>;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Correlation {
    /// The same between any two lines.
    Equal(f64),
    Matrix(Vec<Vec<f64>>),
}

impl Correlation {
    pub(super) fn read(spec: &Spec<'_>) -> Result<Self, LawError> {
        let Some(rows) = spec.matrix("correlation")? else {
            let value = spec.number("correlation")?;
            return in_range("correlation", value)
                .map(|_| Self::Equal(value))
                .map_err(LawError::Syntax);
        };
        check_entries(&rows).and_then(|_| cholesky(&rows)).map_err(LawError::Syntax)?;
        Ok(Self::Matrix(rows))
    }

    pub(super) fn is_zero(&self) -> bool {
        match self {
            Self::Equal(value) => *value == 0.0,
            Self::Matrix(rows) => shared_entry(rows) == Some(0.0),
        }
    }

    /// The loadings of so many `lines`, or why it does not suit that number.
    pub(super) fn loadings(&self, lines: usize) -> Result<Loadings, String> {
        match *self {
            Self::Matrix(ref rows) if rows.len() != lines => {
                Err(format!("its correlation matrix has {} rows, for {lines} lines", rows.len()))
            }
            Self::Matrix(ref rows) => match shared_entry(rows) {
                Some(shared @ 0.0..) => Self::Equal(shared.min(1.0)).loadings(lines),
                _ => cholesky(rows),
            },
            Self::Equal(1.0) => Ok(vec![vec![(0, 1.0)]; lines]),
            // One common factor, and one of its own for each line.
            Self::Equal(shared @ 0.0..) => {
                let (common, own) = (shared.sqrt(), (1.0 - shared).sqrt());
                Ok((1..=lines).map(|line| vec![(0, common), (line, own)]).collect())
            }
            Self::Equal(shared) => {
                let entry = |row, column| if row == column { 1.0 } else { shared };
                let row = |row| (0..lines).map(|column| entry(row, column)).collect();
                cholesky(&(0..lines).map(row).collect::<Vec<_>>()).map_err(|_| {
                    format!(
                        "a correlation of {} between any two of {lines} lines is not positive semi-definite: it must be at least -1/{}",
                        Number(shared),
                        lines - 1
                    )
                })
            }
        }
    }
}

fn in_range(name: &str, value: f64) -> Result<(), String> {
    let refusal = || format!("{name} is {}, but must be from -1 to 1", Number(value));
    (value.abs() <= 1.0).then_some(()).ok_or_else(refusal)
}

/// The entry off the diagonal, if they are all equal.
fn shared_entry(rows: &[Vec<f64>]) -> Option<f64> {
    let first = *rows.first()?.get(1)?;
    let is_shared =
        |(row, entries): (usize, &Vec<f64>)| entries[..row].iter().all(|&it| it == first);
    rows.iter().enumerate().all(is_shared).then_some(first)
}

fn check_entries(rows: &[Vec<f64>]) -> Result<(), String> {
    if let Some(place) = rows.iter().position(|row| row.len() != rows.len()) {
        return Err(format!(
            "the matrix is not square: it has {} rows, and correlation[{place}] has {} entries",
            rows.len(),
            rows[place].len()
        ));
    }
    for (row, column) in (0..rows.len()).flat_map(|row| (0..rows.len()).map(move |it| (row, it))) {
        let (entry, mirror) = (rows[row][column], rows[column][row]);
        let name = || format!("correlation[{row}][{column}]");
        if row == column && !(..=ROUNDING).contains(&(entry - 1.0).abs()) {
            return Err(format!("{} is {}, but the diagonal must be 1", name(), Number(entry)));
        } else if !(..=1.0 + ROUNDING).contains(&entry.abs()) {
            in_range(&name(), entry)?;
        } else if (entry - mirror).abs() > ROUNDING {
            return Err(format!(
                "the matrix is not symmetric: {} is {}, and correlation[{column}][{row}] is {}",
                name(),
                Number(entry),
                Number(mirror)
            ));
        }
    }
    Ok(())
}

/// Cholesky's factor, taking the greatest pivot each time so that a singular matrix is safe.
fn cholesky(rows: &[Vec<f64>]) -> Result<Loadings, String> {
    let (mut left, mut loadings) = (rows.to_vec(), vec![Vec::new(); rows.len()]);
    let (mut open, mut taken): (Vec<usize>, Vec<usize>) = ((0..rows.len()).collect(), Vec::new());
    while let Some(&pivot) = open.iter().rev().max_by(|&&a, &&b| left[a][a].total_cmp(&left[b][b]))
    {
        check_left(&left, &open, &taken)?;
        if left[pivot][pivot] <= ROUNDING {
            break;
        }
        let root = left[pivot][pivot].sqrt();
        let column: Vec<f64> = left.iter().map(|row| row[pivot] / root).collect();
        for &row in &open {
            loadings[row].extend((column[row] != 0.0).then_some((taken.len(), column[row])));
            open.iter().for_each(|&other| left[row][other] -= column[row] * column[other]);
        }
        open.retain(|&row| row != pivot);
        taken.push(pivot);
    }
    for row in &mut loadings {
        let length = row.iter().fold(0.0, |length: f64, &(_, loading)| length.hypot(loading));
        row.iter_mut().for_each(|(_, loading)| *loading /= length);
    }
    Ok(loadings)
}

/// Refuses covariances of the `open` lines, given those `taken`, that no variables can have.
fn check_left(left: &[Vec<f64>], open: &[usize], taken: &[usize]) -> Result<(), String> {
    for (&row, &other) in open.iter().flat_map(|row| open.iter().map(move |other| (row, other))) {
        // The variance of the sum or of the difference of the two.
        let variance = left[row][row] + left[other][other] - 2.0 * left[row][other].abs();
        if variance < -4.0 * ROUNDING {
            let mut lines = [taken, &[row, other]].concat();
            lines.sort_unstable();
            lines.dedup();
            let named = match lines.len() {
                ..=8 => format!("lines {lines:?}, counting from 0,"),
                count => format!("{count} of the lines"),
            };
            return Err(format!(
                "the matrix is not positive semi-definite: the correlations of {named} contradict each other, and give a combination of them the variance {}",
                rounded(variance)
            ));
        }
    }
    Ok(())
}

impl fmt::Display for Correlation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |items: Vec<String>| format!("[{}]", items.join(", "));
        let row = |row: &Vec<f64>| list(row.iter().map(|&it| Number(it).to_string()).collect());
        match self {
            Self::Equal(value) => write!(formatter, "{}", Number(*value)),
            Self::Matrix(rows) => formatter.write_str(&list(rows.iter().map(row).collect())),
        }
    }
}

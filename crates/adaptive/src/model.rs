//! The two forms that this crate takes, each as a function of independent inputs.

use crate::rank;
use bigjump_core::{Error, Stream, is_overdue};
use bigjump_dist::{Size, vector};
use bigjump_models::internal::{Dependent, Form};
use bigjump_models::{Custom, TailModel};

#[derive(Debug, Clone)]
pub(crate) enum Model {
    Function(Custom),
    Lines(Dependent),
}

/// Some draws. A block has a row for each input or line, and a column for each draw.
#[derive(Debug, Clone, Default)]
pub(crate) struct Points {
    /// A block of the inputs' ranks, and one of their values.
    pub(crate) ranks: Vec<f64>,
    pub(crate) inputs: Vec<f64>,
    /// The model's value at each draw.
    pub(crate) values: Vec<f64>,
}

/// Blocks of the lines' ranks, and of their amounts. A function has neither.
#[derive(Debug, Clone, Default)]
pub(crate) struct Lines {
    pub(crate) ranks: Vec<f64>,
    pub(crate) amounts: Vec<f64>,
}

/// The `chosen` columns of a `block` of so many `draws`.
pub(crate) fn columns<T: Copy>(block: &[T], draws: usize, chosen: &[usize]) -> Vec<T> {
    let mut kept = Vec::with_capacity(block.len() / draws.max(1) * chosen.len());
    for row in block.chunks_exact(draws.max(1)) {
        kept.extend(chosen.iter().map(|&draw| row[draw]));
    }
    kept
}

impl Points {
    pub(crate) fn len(&self) -> usize {
        self.values.len()
    }

    pub(crate) fn select(&self, chosen: &[usize]) -> Self {
        let [ranks, inputs, values] = [&self.ranks, &self.inputs, &self.values]
            .map(|block| columns(block, self.len(), chosen));
        Self { ranks, inputs, values }
    }

    /// Those whose place passes the `test`.
    pub(crate) fn filter(&self, test: impl Fn(usize) -> bool) -> Self {
        self.select(&(0..self.len()).filter(|&draw| test(draw)).collect::<Vec<_>>())
    }

    /// The ranks of each input in turn.
    pub(crate) fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.ranks.chunks_exact(self.len().max(1))
    }

    /// For each draw, the sum of a `term` of each input's depth.
    pub(crate) fn sum_of_depths(&self, term: impl Fn(f64) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; self.len()];
        for row in self.rows() {
            vector::zip(&mut sums, row, |sum, rank| sum + term(rank::depth(rank)));
        }
        sums
    }
}

impl Model {
    /// The model of a `form`, or why this `method` does not take it.
    pub(crate) fn of(form: Form<'_>, method: &'static str) -> Result<Self, Error> {
        match form {
            Form::Function(function) => Ok(Self::Function(function.clone())),
            Form::Dependent(lines) => match lines.laws() {
                Ok(_) => Ok(Self::Lines(lines.clone())),
                Err(reason) => Err(Error::not_applicable(method, reason)),
            },
            _ => Err(Error::not_applicable(
                method,
                "it is for lines under a copula, and for a user's own function",
            )),
        }
    }

    pub(crate) fn tail_model(&self) -> &dyn TailModel {
        match self {
            Self::Function(function) => function,
            Self::Lines(lines) => lines,
        }
    }

    /// The laws of the inputs.
    pub(crate) fn laws(&self) -> &[Size] {
        match self {
            Self::Function(function) => function.inputs(),
            Self::Lines(lines) => lines.coupling().inputs(),
        }
    }

    /// Whether all that is still computed will be thrown away.
    pub(crate) fn must_stop(&self) -> bool {
        is_overdue() || matches!(self, Self::Function(function) if function.failure().is_some())
    }

    /// The ranks of so many plain `draws`.
    pub(crate) fn plain_ranks(&self, rng: &mut Stream, draws: usize) -> Vec<f64> {
        let mut ranks = vec![0.0; self.laws().len() * draws];
        vector::fill_uniform(rng, &mut ranks);
        vector::map(&mut ranks, rank::of_chance);
        ranks
    }

    /// So many plain `draws`, with their values.
    pub(crate) fn plain_points(&self, rng: &mut Stream, draws: usize) -> Points {
        let mut points = self.points(self.plain_ranks(rng, draws));
        self.evaluate(&mut points);
        points
    }

    /// The draws with this block of `ranks`, not yet evaluated.
    pub(crate) fn points(&self, ranks: Vec<f64>) -> Points {
        let (draws, mut inputs) = (ranks.len() / self.laws().len(), vec![0.0; ranks.len()]);
        let rows = ranks.chunks_exact(draws).zip(inputs.chunks_exact_mut(draws));
        self.laws()
            .iter()
            .zip(rows)
            .for_each(|(law, (ranks, row))| rank::to_values(law, ranks, row));
        Points { ranks, inputs, values: vec![0.0; draws] }
    }

    /// Sets the values of the `points` from their inputs.
    pub(crate) fn evaluate(&self, points: &mut Points) -> Lines {
        let ranks = self.line_ranks(points);
        let mut amounts = Vec::new();
        match self {
            Self::Function(function) => function.evaluate(&points.inputs, &mut points.values),
            Self::Lines(lines) => {
                amounts = lines.amounts(&ranks);
                vector::sum_rows(&mut points.values, &amounts);
            }
        }
        Lines { ranks, amounts }
    }

    /// As [`evaluate`](Self::evaluate), for draws so unlikely that a NaN is a miss and no fault.
    pub(crate) fn explore(&self, points: &mut Points) {
        match self {
            Self::Function(function) => function.explore(&points.inputs, &mut points.values),
            Self::Lines(_) => _ = self.evaluate(points),
        }
    }

    pub(crate) fn line_ranks(&self, points: &Points) -> Vec<f64> {
        let Self::Lines(lines) = self else { return Vec::new() };
        let mut ranks = vec![0.0; lines.margins().len() * points.len()];
        lines.coupling().line_ranks(&points.inputs, &mut ranks);
        ranks
    }
}

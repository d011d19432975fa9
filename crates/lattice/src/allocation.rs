//! Euler's allocation of the expected shortfall: each part's mean over the worst outcomes of the total.

use crate::atoms::AtomicPart;
use crate::compound::{Compound, Kind};
use crate::counting::Counting;
use crate::curve::{Curve, Reading, Series};
use crate::extrapolation::{Readings, overlap};
use crate::goal::Goal;
use crate::grid::Request;
use crate::periodicity::Periodicity;
use crate::quantile::quantile;
use crate::reduction::Reducible;
use crate::refinement::{FIRST_TURNS, LAST_TURNS, Refinement, turns};
use crate::ripples::{Ripples, Shown};
use crate::shares::{Crossing, Ties};
use crate::tolerances::{EXCESS_ROUNDING, FIRST_CELLS, LEAST_SCALE, STAIRS_SHARE};
use bigjump_core::{Bounded, Error, Level, Options, Quantile, Warning};
use bigjump_models::{Parts, TailModel};

/// The figures of a signed kind are extrapolated as distances from so many times its scale below.
const BASE_DEPTH: f64 = 4.0;

/// A floor under signed terms moves a contribution by about this many times as much as a tail.
const SIGNED_CONDITION: f64 = 30.0;

/// The cells that a grid of a signed sum keeps beyond those that its deepest term needs.
const SPARE_CELLS: f64 = 8.0;

/// An expected shortfall, and each part's share of it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Allocation {
    /// The total's quantile and shortfall.
    pub total: Quantile,
    /// One for each of the parts' sums, in order.
    pub contributions: Vec<Contribution>,
}

/// One part's mean over the worst outcomes of the total.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Contribution {
    /// There is none if the part's right tail has no mean.
    pub amount: Option<Bounded>,
    /// Whether it met the asked error.
    pub converged: bool,
    /// Why it did not.
    pub warnings: Vec<Warning>,
}

/// Splits the expected shortfall at `level` among the `parts`, each to `options.rel_error`.
///
/// Where the quantile is an atom of the total, the worst outcomes take the same share of every way
/// of reaching it. So the contributions always add up to the shortfall.
///
/// ```
/// use bigjump_lattice::{Level, Options, Parts, Sum, allocate};
///
/// // Given their total, gamma risks of one scale share it in proportion to their shapes.
/// let one = Sum::new("1".parse()?, "exponential(rate=1)".parse()?)?;
/// let three = Sum::new("3".parse()?, "exponential(rate=1)".parse()?)?;
/// let found = allocate(&Parts::new(vec![one, three], 0.0)?, Level::new(0.99)?, &Options::new())?;
/// let share = found.contributions[0].amount.unwrap().value / found.total.expected_shortfall.unwrap();
/// assert!((share - 0.25).abs() < 1e-3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn allocate(parts: &Parts, level: Level, options: &Options) -> Result<Allocation, Error> {
    options.validate()?;
    let (compound, tail) = (&parts.reduce()?, level.tail());
    let condition = compound.signed.map_or(1.0, |_| SIGNED_CONDITION);
    let goal = &Goal { condition, ..Goal::new(options) };
    let total = quantile(parts, level, &options.clone().time_limit(options.time_limit / 2.0))?;
    let settled = |amount| Contribution { amount, converged: true, warnings: Vec::new() };
    let mut contributions = vec![settled(Some(Bounded::exact(0.0))); parts.sums().len()];
    let is_lowest = total.method == "exact";
    let mut open = Vec::new();
    for (index, kind) in compound.kinds.iter().enumerate() {
        let (lowest, highest) = parts.sums()[kind.line].support();
        let contribution = &mut contributions[kind.line];
        if lowest == highest {
            contribution.amount = Some(Bounded::exact(lowest));
        } else if !compound.has_mean(kind) {
            contribution.amount = None;
        } else if is_lowest {
            // Every outcome but the least is among the worst.
            let mean = kind.visits * kind.size.mean();
            contribution.amount = Some(Bounded::exact(lowest + (mean - lowest) / tail));
        } else if let ([_], Some(value), Some(interval)) =
            (&compound.kinds[..], total.expected_shortfall, total.shortfall_interval)
        {
            let (converged, warnings) = (total.converged, total.warnings.clone());
            *contribution =
                Contribution { amount: Some(Bounded { value, interval }), converged, warnings };
        } else {
            open.push(Question { index, support: [lowest, highest], best: None, guess: None });
        }
    }
    if !open.is_empty() {
        let aim = total.quantile - compound.shift;
        let part = AtomicPart::of(compound);
        let ripples = part.as_ref().map(|part| Ripples::new(compound, part));
        let periodicity = Periodicity::new(compound, aim);
        let mut solver = Solver { compound, goal, periodicity, ripples, tail, open };
        solver.try_each_way(aim);
        for question in &solver.open {
            contributions[compound.kinds[question.index].line] = question.finish(goal);
        }
    }
    if let Some(shortfall) = total.expected_shortfall.filter(|_| total.converged) {
        reconcile(&mut contributions, shortfall);
    }
    Ok(Allocation { total, contributions })
}

/// Moves the figures within their intervals so that they add up to the `shortfall` to the last digit.
pub(crate) fn reconcile(contributions: &mut [Contribution], shortfall: f64) {
    let mut amounts: Vec<&mut Bounded> =
        contributions.iter_mut().flat_map(|it| &mut it.amount).collect();
    let missing = shortfall - amounts.iter().map(|amount| amount.value).sum::<f64>();
    let room = |amount: &Bounded| amount.interval[usize::from(missing > 0.0)] - amount.value;
    let share = missing / amounts.iter().map(|amount| room(amount)).sum::<f64>();
    if share > 0.0 && share <= 1.0 {
        amounts.iter_mut().for_each(|amount| amount.value += share * room(amount));
    }
}

/// One kind, and what is known of its contribution.
struct Question {
    index: usize,
    support: [f64; 2],
    best: Option<Figure>,
    /// The latest reading.
    guess: Option<f64>,
}

#[derive(Clone, Copy)]
struct Figure {
    amount: Bounded,
    rel_error: f64,
    order: f64,
    is_answer: bool,
}

impl Question {
    fn is_open(&self) -> bool {
        !self.best.is_some_and(|best| best.is_answer)
    }

    /// Keeps the `new` figure, unless an earlier one is narrower and agrees with it.
    fn offer(&mut self, new: Figure) {
        let is_beaten = self.best.is_some_and(|best| {
            best.rel_error < new.rel_error && overlap(best.amount.interval, new.amount.interval)
        });
        if new.is_answer || !is_beaten {
            self.best = Some(new);
        }
    }

    fn finish(&self, goal: &Goal<'_>) -> Contribution {
        let [lowest, highest] = self.support;
        let value =
            self.guess.filter(|guess| guess.is_finite()).unwrap_or(0.0).clamp(lowest, highest);
        let amount = Bounded { value, interval: self.support };
        let unknown = Figure { amount, rel_error: f64::INFINITY, order: 0.0, is_answer: false };
        let Figure { amount, rel_error, order, is_answer } = self.best.unwrap_or(unknown);
        let warnings = if is_answer { Vec::new() } else { goal.warnings(rel_error, order) };
        Contribution { amount: Some(amount), converged: is_answer, warnings }
    }
}

/// Grids that are being refined, with each question's readings of them.
struct Run<'a> {
    grids: Refinement<'a>,
    aim: f64,
    /// Each with the point that its readings are measured from, so that they are above 0.
    readings: Vec<(Readings, Option<f64>)>,
    /// Whether the arithmetic's noise has called for longer transforms.
    is_noisy: bool,
}

struct Solver<'a> {
    compound: &'a Compound,
    goal: &'a Goal<'a>,
    periodicity: Periodicity,
    ripples: Option<Ripples<'a>>,
    tail: f64,
    /// In the order of the kinds.
    open: Vec<Question>,
}

impl<'a> Solver<'a> {
    fn try_each_way(&mut self, aim: f64) {
        let (compound, scale) = (self.compound, self.compound.scale(aim));
        if !(scale > 0.0 && scale.is_finite()) {
            return;
        }
        let grids =
            Refinement::new(compound, self.goal, self.periodicity.finest_period(scale), aim);
        let grids = grids.by_rounding(&self.periodicity);
        let mut runs = grids.map(|grids| self.run(grids.with_whole_law(), aim));
        for (rounding, cells) in turns(&FIRST_TURNS).chain(turns(&LAST_TURNS)) {
            self.refine(&mut runs[rounding as usize], cells);
        }
    }

    fn run(&self, grids: Refinement<'a>, aim: f64) -> Run<'a> {
        let readings = vec![(Readings::new(grids.grid.rounding), None); self.open.len()];
        Run { grids, aim, readings, is_noisy: false }
    }

    fn is_over(&self) -> bool {
        !self.open.iter().any(Question::is_open) || self.goal.clock.stopped().is_some()
    }

    /// The greatest relative error so far; none while some kind has no figure.
    fn error(&self) -> Option<f64> {
        self.open.iter().try_fold(0.0, |most, it| Some(it.best?.rel_error.max(most)))
    }

    /// Halves the step until every kind has its answer, or a grid has `enough_cells`.
    fn refine(&mut self, run: &mut Run<'a>, enough_cells: usize) {
        while run.grids.goes_on(self.error(), enough_cells) && !self.is_over() {
            let Some(curve) = self.next_curve(run) else { return };
            let (readings, cells) = (self.read(run, &curve), curve.tails.values.len());
            if self.goal.clock.stopped().is_some() {
                return;
            }
            for (place, reading) in readings.into_iter().enumerate() {
                self.extrapolate(place, &mut run.readings[place], reading, cells);
            }
        }
    }

    /// The next grid, long enough to bring the deepest term back to the quantile.
    fn next_curve(&self, run: &mut Run<'a>) -> Option<Curve> {
        let grids = run.grids.next_grid();
        let curve = grids.curve_around(&mut run.aim, self.tail, false)?;
        if self.compound.signed.is_none() {
            return Some(curve);
        }
        let reach = run.aim + grids.grid.depth + SPARE_CELLS * curve.step;
        grids.curve(Request { reach, least_wanted: self.tail, ..Request::tail_at(run.aim) })
    }

    /// Each question's reading, measured from its line's shift, with the mean size of its terms' total.
    fn read(&self, run: &mut Run<'a>, curve: &Curve) -> Vec<Option<(Reading, f64)>> {
        let (compound, grid) = (self.compound, &run.grids.grid);
        let mut readings = vec![None; self.open.len()];
        let crossing = Crossing::new(curve, run.aim, self.tail);
        let Some(crossing) = crossing.filter(|_| run.grids.serves(run.aim, FIRST_CELLS - 4.0))
        else {
            return readings;
        };
        let (ties, cells) = (self.ties(curve, run.aim, &crossing), curve.tails.values.len());
        let rel_error = run.grids.rel_error() + EXCESS_ROUNDING;
        let open = self.open.iter().enumerate().filter(|(_, question)| question.is_open());
        let open: Vec<(usize, usize)> =
            open.map(|(place, question)| (place, question.index)).collect();
        let pool = |&(_, index): &(usize, usize)| compound.kinds[index].pool;
        let by_pool: Vec<_> = open.chunk_by(|a, b| pool(a) == pool(b)).collect();
        let pools: Vec<usize> = by_pool.iter().map(|kinds| pool(&kinds[0])).collect();
        let mut is_noisy = run.is_noisy;
        grid.beside_a_term(curve, run.aim, &pools, run.is_noisy, |at, beside: &Series| {
            for &(place, index) in by_pool[at] {
                let (amounts, n) = (grid.amounts(index, cells), compound.kinds[index].visits);
                let Some(reading) = crossing.read(&amounts, beside, ties, rel_error) else {
                    continue;
                };
                is_noisy |=
                    reading.noise > STAIRS_SHARE * self.goal.rel_error() * reading.value.abs();
                readings[place] = Some((reading.times(n), n * amounts.magnitude()));
            }
        });
        run.is_noisy = is_noisy;
        readings
    }

    fn ties(&self, curve: &Curve, x: f64, crossing: &Crossing) -> Ties {
        let (step, density, tail) = (curve.step, curve.slope(x), self.tail);
        let ripples = self.ripples.as_ref().filter(|_| !self.periodicity.shows_atoms(step));
        let by_ripples = ripples.map_or(0.0, |ripples| {
            let tolerance = tail * self.goal.rel_error();
            ripples.error(
                Shown { x, step, tail, density, tolerance, has_exact_atoms: false },
                &self.goal.clock,
            )
        });
        let hidden = by_ripples.max(density * self.periodicity.hidden(x, step, true));
        Ties { hidden, unordered: if crossing.is_smooth() { 0.0 } else { self.unordered(step) } }
    }

    /// The share of a jump whose order turns on less than a `step`, and on which atoms made it.
    fn unordered(&self, step: f64) -> f64 {
        let compound = self.compound;
        let atomic: Vec<usize> =
            self.periodicity.kinds_with_atoms().map(|it| compound.kinds[it].pool).collect();
        if atomic.len() < 2 {
            return 0.0;
        } else if self.periodicity.has_atoms_between_nodes(step) {
            return 1.0;
        }
        // Under a Poisson count, or one with no atoms, small terms are independent of the atoms.
        let small_terms = |Kind { size, origin, pool, .. }: &Kind| {
            let is_free = matches!(compound.counting.factor(*pool), Counting::Poisson(_))
                || !atomic.contains(pool);
            let small = || size.sf(origin - step) - size.sf(origin + step) - size.mass_at(*origin);
            if is_free { 0.0 } else { small().max(0.0) }
        };
        compound.total(small_terms).min(1.0)
    }

    /// Adds a grid's `reading` to those of one question, and sees what they now tell.
    fn extrapolate(
        &mut self,
        place: usize,
        (readings, base): &mut (Readings, Option<f64>),
        reading: Option<(Reading, f64)>,
        cells: usize,
    ) {
        let question = &mut self.open[place];
        let Some((reading, magnitude)) = reading else { return readings.push(None) };
        let (kind, [lowest, highest]) = (&self.compound.kinds[question.index], question.support);
        let (shift, is_signed) = (kind.visits * kind.origin, kind.size.support().0 < kind.origin);
        let depth = BASE_DEPTH * (reading.value.abs() + magnitude);
        let base = *base.get_or_insert(if is_signed { reading.value - depth } else { 0.0 });
        readings.push(Some(Reading { value: reading.value - base, ..reading }));
        question.guess = Some(reading.value + shift);
        let Some(limit) = readings.limit() else { return };
        let restore = |x: f64| (x + base + shift).clamp(lowest, highest);
        let amount =
            Bounded { value: restore(limit.value), interval: limit.interval().map(restore) };
        let rel_error = amount.rel_error(if lowest < 0.0 { LEAST_SCALE * magnitude } else { 0.0 });
        let is_answer = self.goal.is_met(rel_error, cells);
        question.offer(Figure { amount, rel_error, order: limit.order, is_answer });
    }
}

//! Tail probabilities: refines a grid for the highest threshold, and reads the others off it too.

use crate::atoms::AtomicPart;
use crate::by_count::tail_by_count;
use crate::compound::Compound;
use crate::curve::{Curve, Reading, STENCIL, Side};
use crate::exact::Exact;
use crate::extrapolation::{Readings, overlap};
use crate::goal::Goal;
use crate::grid::Request;
use crate::periodicity::Periodicity;
use crate::refinement::{FIRST_TURNS, LAST_TURNS, Refinement, turns};
use crate::ripples::{Ripples, Shown};
use crate::term::Rounding;
use crate::tolerances::{
    FARTHEST, FIRST_CELLS, LEAST_PROBABILITY, NEAREST, NOISE_SHARE, PLACE_ROUNDING, SAME_POINT,
};
use crate::{LatticeModel, METHOD};
use bigjump_core::{Error, Estimate, Options, WarningCode};
use bigjump_models::{Sum, TailModel};

/// A threshold that is this near the highest, relatively, would do no better on grids of its own.
const NEAR_HIGHEST: f64 = 0.1;

/// Grids whose tails still move by more than this, in logarithms, may be far from their limit: the
/// tail may fall within a cell or two.
const WIDEST_LIMIT: f64 = 0.3;

/// Grids that follow a curve down may always grow to a few times so many cells.
const FEW_CELLS: usize = 256;

/// What the clock is charged for one reading.
const READING_WORK: usize = 1000;

/// P(value > `above`). See [`tails`].
///
/// ```
/// use bigjump_lattice::{Options, Sum, tail};
///
/// // A geometric sum of exponential terms is exponential.
/// let sum = Sum::new("geometric(p=0.5)".parse()?, "exponential(rate=1)".parse()?)?;
/// let estimate = tail(&sum, 200.0, &Options::new().rel_error(1e-6))?;
/// assert!(estimate.converged && estimate.covers((-100f64).exp()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn tail(model: &impl LatticeModel, above: f64, options: &Options) -> Result<Estimate, Error> {
    tails(model, &[above], options).map(|mut estimates| estimates.remove(0))
}

/// P(value > b) for each b in `above`, in that order. Thresholds share grids where they can.
///
/// Grids are refined until the interval meets `options.rel_error`, or until they have
/// `options.samples` cells. A result that stops short is the best that any grid gave, and has
/// `converged` false and a warning. A tail that the model knows in closed form has the method `exact`.
///
/// ```
/// use bigjump_lattice::{Options, Sum, tails};
///
/// // Ten Cauchy terms add up to ten times one of them.
/// let sum = Sum::new("10".parse()?, "student_t(df=1)".parse()?)?;
/// let above = [-10.0, 10.0, 1e6];
/// for (above, estimate) in above.iter().zip(tails(&sum, &above, &Options::new())?) {
///     assert!(estimate.covers(10f64.atan2(*above) / std::f64::consts::PI));
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn tails(
    model: &impl LatticeModel,
    above: &[f64],
    options: &Options,
) -> Result<Vec<Estimate>, Error> {
    options.validate()?;
    tails_with(model, above, || Goal::new(options))
}

/// As [`tails`], with a new goal for each threshold that needs grids of its own.
pub(crate) fn tails_with<'a>(
    model: &impl LatticeModel,
    above: &[f64],
    new_goal: impl Fn() -> Goal<'a>,
) -> Result<Vec<Estimate>, Error> {
    let compound = &model.reduce()?;
    let mut estimates = Vec::with_capacity(above.len());
    for &above in above {
        Error::check("above", above, !above.is_nan(), "a number")?;
        let exact = model.exact(above).or((above == f64::NEG_INFINITY).then_some(1.0));
        let is_in_range = exact.is_some() || (above - compound.shift).abs() <= FARTHEST;
        Error::check("above", above, is_in_range, "at most 1e304 in size for the lattice")?;
        estimates.push(exact.map(|probability| {
            let underflows = probability < LEAST_PROBABILITY && above < model.support().1;
            if underflows { underflow() } else { Estimate::exact(probability) }
        }));
    }
    let part = AtomicPart::of(compound);
    let ripples = part.as_ref().map(|part| Ripples::new(compound, part));
    let atoms = part.as_ref().zip(ripples.as_ref());
    let mut open: Vec<usize> = (0..above.len()).filter(|&i| estimates[i].is_none()).collect();
    open.sort_by(|&i, &j| above[j].total_cmp(&above[i]));
    while !open.is_empty() {
        let (goal, above) = (new_goal(), open.iter().map(|&i| above[i]));
        let found = Solver::new(model, compound, atoms, &goal, above.collect()).solve();
        open.iter().zip(found).for_each(|(&i, estimate)| estimates[i] = estimate);
        open.retain(|&i| estimates[i].is_none());
    }
    Ok(estimates.into_iter().map(|estimate| estimate.expect("none is open")).collect())
}

/// One threshold, and what is known of its tail.
struct Question {
    above: f64,
    /// The threshold, measured from the compound's shift.
    x: f64,
    /// P(value = threshold), where the tail jumps there.
    atom: Option<f64>,
    /// The narrowest estimate so far, and the order at which its grids converged.
    best: Option<(Estimate, f64)>,
    is_answered: bool,
    latest: Option<Reading>,
}

/// Grids that are being refined, with each question's readings of them.
struct Run<'a> {
    grids: Refinement<'a>,
    /// For the highest questions, as far as the grids have served.
    readings: Vec<Readings>,
    exact_atoms: Option<ExactAtoms<'a>>,
}

/// What it takes to replace a grid's smoothed atomic part by the true one, at one threshold.
struct ExactAtoms<'a> {
    /// Grids of the sum, given that it is in its atomic part, and the chance of that.
    grids: Refinement<'a>,
    chance: f64,
    tail: Reading,
}

/// Answers the first of some falling thresholds, and any others that its grids settle.
struct Solver<'a> {
    model: &'a dyn TailModel,
    compound: &'a Compound,
    atoms: Option<(&'a AtomicPart, &'a Ripples<'a>)>,
    goal: &'a Goal<'a>,
    periodicity: Periodicity,
    questions: Vec<Question>,
    cells: usize,
}

impl<'a> Solver<'a> {
    fn new(
        model: &'a dyn TailModel,
        compound: &'a Compound,
        atoms: Option<(&'a AtomicPart, &'a Ripples<'a>)>,
        goal: &'a Goal<'a>,
        above: Vec<f64>,
    ) -> Self {
        // Just above the least value, the tail is that of the least value.
        let least = if compound.signed.is_some() { f64::NEG_INFINITY } else { NEAREST };
        let measured = |above: f64| (above - compound.shift).max(least);
        let periodicity = Periodicity::new(compound, measured(above[0]));
        let period = periodicity.period(compound.scale(measured(above[0])));
        let ask = |above: f64| {
            let x = measured(above);
            let x = period.map_or(x, |period| period.snap(x, compound.shift));
            let atom = period.and_then(|it| periodicity.atom_at(compound, it, x, &goal.clock));
            Question { above, x, atom, best: None, is_answered: false, latest: None }
        };
        let questions = above.into_iter().map(ask).collect();
        Self { model, compound, atoms, goal, periodicity, questions, cells: 0 }
    }

    fn solve(mut self) -> Vec<Option<Estimate>> {
        self.try_each_way();
        let Question { above, x, is_answered, .. } = self.questions[0];
        let (nearest, seconds) = (x - NEAR_HIGHEST * x.abs(), self.goal.clock.seconds());
        let questions = std::mem::take(&mut self.questions);
        let finish = |question: Question| {
            let is_near = question.x >= nearest && question.best.is_some();
            let mut estimate = match question.best {
                Some((answer, _)) if question.is_answered => answer,
                _ if question.above == above || (is_near && !is_answered) => {
                    self.unfinished(&question)
                }
                _ => return None,
            };
            estimate.seconds = seconds;
            Some(estimate)
        };
        questions.into_iter().map(finish).collect()
    }

    /// Each way does nothing once the highest threshold has its answer.
    fn try_each_way(&mut self) {
        let (compound, goal, x) = (self.compound, self.goal, self.questions[0].x);
        let only_atoms = self.atoms.filter(|(part, _)| part.is_whole_sum());
        let exact = only_atoms.map(|(part, _)| Exact { compound, part, goal, may_take_long: true });
        self.sum_atoms_exactly(exact.and_then(|exact| exact.first_choice(x)));
        if self.is_over() {
            return;
        }
        let period = self.periodicity.period(self.compound.scale(x));
        let grids = Refinement::new(compound, goal, period, x).by_rounding(&self.periodicity);
        let mut runs = grids.map(|grids| self.run(grids));
        for (rounding, cells) in turns(&FIRST_TURNS) {
            self.refine(&mut runs[rounding as usize], cells);
        }
        self.sum_atoms_exactly(exact);
        self.mix_fixed_sums();
        if let Some(mut run) = self.with_exact_atoms(&runs[Rounding::Linear as usize].grids) {
            self.refine(&mut run, usize::MAX);
        }
        for (rounding, cells) in turns(&LAST_TURNS) {
            self.refine(&mut runs[rounding as usize], cells);
        }
    }

    fn is_over(&self) -> bool {
        self.questions[0].is_answered || self.goal.clock.stopped().is_some()
    }

    fn run(&self, grids: Refinement<'a>) -> Run<'a> {
        Run { grids, readings: Vec::new(), exact_atoms: None }
    }

    /// A point just above any atom that the question's threshold misses only by rounding.
    fn strict(&self, question: &Question) -> f64 {
        let shift = self.compound.shift;
        self.model.strict_threshold(question.above) - shift + SAME_POINT * shift.abs()
    }

    fn sum_atoms_exactly(&mut self, exact: Option<Exact<'_>>) {
        let Some(exact) = exact.filter(|_| !self.is_over()) else { return };
        let xs: Vec<f64> = self.questions.iter().map(|question| self.strict(question)).collect();
        let Some((readings, cells)) = exact.tails(&xs, 0.0) else { return };
        for (question, Reading { value, noise, .. }) in self.questions.iter_mut().zip(readings) {
            let estimate = Estimate::within(METHOD, value.min(1.0), noise);
            if value + noise < LEAST_PROBABILITY {
                question.offer(underflow(), f64::INFINITY, cells, true);
            } else if noise < value {
                let is_answer = estimate.rel_error() <= self.goal.rel_error();
                question.offer(estimate, f64::INFINITY, cells, is_answer);
            }
        }
    }

    fn mix_fixed_sums(&mut self) {
        let (Compound { counts, kinds, signed, .. }, goal) = (self.compound, self.goal);
        let Question { above, x, .. } = self.questions[0];
        let wants_cells = goal.options.samples.is_some();
        if self.is_over()
            || wants_cells
            // No budget of cells would count those of the fixed sums.
            || goal.most_cells < usize::MAX
            || signed.is_some()
            || !self.periodicity.has_separate_peaks(x)
        {
            return;
        }
        let of_fixed_sum = |sum: &Sum, options: &Options| tail(sum, above, options).ok();
        if let Some(estimate) = tail_by_count(&counts[0], &kinds[0].size, above, goal, of_fixed_sum)
        {
            let is_answer = estimate.rel_error() <= goal.rel_error();
            self.questions[0].offer(estimate, f64::INFINITY, self.cells, is_answer);
        }
    }

    /// The last few `grids` again, for the highest threshold alone and with the sum's atomic part
    /// exact; if that part matters there, and can be had.
    fn with_exact_atoms(&self, grids: &Refinement<'a>) -> Option<Run<'a>> {
        let ((part, ripples), highest) =
            (self.atoms.filter(|_| !self.is_over())?, &self.questions[0]);
        let least_wanted = highest.latest.map_or(0.0, |reading| reading.value);
        let negligible = NOISE_SHARE * self.goal.rel_error() * least_wanted;
        let conditional =
            part.conditional.as_ref().filter(|_| ripples.atomic_bound(highest.x) > negligible)?;
        let exact = Exact { compound: self.compound, part, goal: self.goal, may_take_long: true };
        let tail = exact.tails(&[self.strict(highest)], least_wanted)?.0[0];
        let grids = grids.restarted();
        let of_atoms = Refinement::at_step(conditional, self.goal, grids.grid.step, highest.x);
        let exact_atoms = Some(ExactAtoms { grids: of_atoms, chance: part.chance, tail });
        Some(Run { grids, readings: Vec::new(), exact_atoms })
    }

    /// Halves the step until the highest threshold has its answer, or a grid has `enough_cells`.
    fn refine(&mut self, run: &mut Run<'a>, enough_cells: usize) {
        let error = |question: &Question| question.best.as_ref().map(|(best, _)| best.rel_error());
        while run.grids.goes_on(error(&self.questions[0]), enough_cells) && !self.is_over() {
            self.read_next_grid(run, 0);
            match &self.questions[0] {
                Question { is_answered: true, .. } => self.follow_lower_thresholds(run),
                Question { best: Some((best, _)), .. } => {
                    let options = self.goal.options;
                    options.report_progress(best, (options.rel_error / best.rel_error()).sqrt());
                }
                _ => {}
            }
        }
    }

    /// Goes on halving the step, with each grid ending at the highest threshold that is still open.
    /// So a curve takes one grid for each octave, where fresh grids would take several.
    fn follow_lower_thresholds(&mut self, run: &mut Run<'a>) {
        let (mut highest, enough_cells) = (0, 3 * run.grids.cells.max(FEW_CELLS));
        while self.goal.options.samples.is_none() && run.grids.goes_on(None, enough_cells) {
            let open = (highest..run.readings.len()).find(|&it| !self.questions[it].is_answered);
            let Some(open) = open.filter(|&open| !run.readings[open].is_empty()) else { return };
            highest = open;
            self.read_next_grid(run, highest);
        }
    }

    /// Makes a grid for the question at `highest`, and reads it for those from there down.
    fn read_next_grid(&mut self, run: &mut Run<'a>, highest: usize) {
        let grids = run.grids.next_grid();
        let end = if run.exact_atoms.is_some() { 1 } else { self.questions.len() };
        let is_served = |index: &usize| grids.serves(self.questions[*index].x, FIRST_CELLS - 1.0);
        let served = highest + (highest..end).take_while(is_served).count();
        let [x, lowest] = [highest, served.max(highest + 1) - 1].map(|it| self.questions[it].x);
        let Some(curve) = run.curve(Request { lowest, ..Request::tail_at(x) }) else { return };
        self.cells = curve.tails.values.len().max(self.cells);
        run.readings.resize(served, Readings::new(curve.rounding));
        for index in highest..served {
            if !self.questions[index].is_answered && self.goal.clock.allows(READING_WORK) {
                self.read(index, run, &curve);
            }
        }
    }

    /// Adds a grid's reading to those of one question, and sees what they now tell.
    fn read(&mut self, index: usize, run: &mut Run<'a>, curve: &Curve) {
        let (goal, cells) = (self.goal, curve.tails.values.len());
        let reading = self.reading(&self.questions[index], run, curve);
        let (question, readings) = (&mut self.questions[index], &mut run.readings[index]);
        readings.push(reading);
        let Some(Reading { value, noise, unresolved }) = reading else { return };
        if curve.is_monotone() {
            question.latest = reading;
            // Linear rounding spreads the sum out, which only raises so remote a tail.
            if value + noise + unresolved < LEAST_PROBABILITY {
                return question.offer(underflow(), f64::INFINITY, cells, true);
            }
        }
        let Some(limit) = readings.limit() else { return };
        let ripples = self.atoms.filter(|_| !self.periodicity.shows_atoms(curve.step));
        let hidden = ripples.map_or(0.0, |(_, ripples)| {
            let shown = Shown {
                x: question.x,
                step: curve.step,
                tail: value,
                density: curve.slope(question.x),
                tolerance: value * limit.rel_error().max(goal.rel_error()),
                has_exact_atoms: run.exact_atoms.is_some(),
            };
            ripples.error(shown, &goal.clock)
        });
        let limit =
            if hidden == 0.0 { Some(limit) } else { readings.with_unresolved(hidden).limit() };
        let Some(limit) = limit.filter(|limit| limit.ln_error <= WIDEST_LIMIT) else { return };
        let error = limit.value * limit.rel_error();
        let mut estimate = Estimate::within(METHOD, limit.value.min(1.0), error);
        estimate.interval = limit.interval().map(|end| end.min(1.0));
        let is_answer = goal.is_met(estimate.rel_error(), cells);
        question.offer(estimate, limit.order, cells, is_answer);
    }

    fn reading(&self, question: &Question, run: &Run<'a>, curve: &Curve) -> Option<Reading> {
        let (x, compound) = (question.x, self.compound);
        let has_atoms = run.exact_atoms.is_none();
        let atom = question.atom.filter(|_| has_atoms && curve.is_monotone());
        // Just past a jump the tail may fall within a fraction of a cell, but up to it it is smooth.
        let side = if question.atom.is_some() { Side::Below } else { Side::Above };
        let Reading { value, noise, unresolved } = curve.read(x, side)?;
        let slope = curve.slope(x);
        let rounding = value * run.grids.rel_error()
            + PLACE_ROUNDING * slope * (x.abs() + compound.shift.abs())
            + compound.mean_count() * f64::MIN_POSITIVE
            + run.exact_atoms.as_ref().map_or(0.0, |atoms| atoms.tail.noise);
        let stairs = self.periodicity.hidden(x, curve.step, has_atoms);
        Some(Reading {
            value: (value - atom.unwrap_or(0.0)).max(0.0),
            noise: noise + rounding,
            unresolved: unresolved + slope * stairs,
        })
    }

    /// The best that can be said of a question with no answer.
    fn unfinished(&self, question: &Question) -> Estimate {
        let (mut estimate, order) = question.best.clone().unwrap_or_else(|| {
            let [low, high] = self.model.bounds(question.above);
            let latest = question.latest.filter(|reading| reading.value > reading.noise);
            let guess = latest.map_or(low, |reading| reading.value.max(low)).min(high);
            let guess = if guess > 0.0 { guess } else { high / 2.0 };
            let mut estimate = Estimate::within(METHOD, guess, (high - low) / 2.0);
            (estimate.interval, estimate.samples) = ([low, high], self.cells as u64);
            (estimate, 0.0)
        });
        estimate.warnings = self.goal.warnings(estimate.rel_error(), order);
        estimate.converged = false;
        estimate
    }
}

impl Run<'_> {
    fn curve(&mut self, request: Request) -> Option<Curve> {
        let curve = self.grids.curve(request)?;
        let Some(atoms) = &mut self.exact_atoms else { return Some(curve) };
        let least_wanted = curve.tails.values[curve.cell_of(request.aim)] / atoms.chance;
        let request = Request { least_wanted, ..request };
        let Some(smoothed) = atoms.grids.next_grid().grid.curve(request, STENCIL) else {
            self.grids.is_spent = true;
            return None;
        };
        let mut curve = curve.minus(&smoothed, atoms.chance);
        curve.tails.values.iter_mut().for_each(|tail| *tail += atoms.tail.value);
        Some(curve)
    }
}

impl Question {
    /// Keeps a new `estimate`, unless an earlier one is narrower and agrees with it.
    fn offer(&mut self, mut estimate: Estimate, order: f64, cells: usize, is_answer: bool) {
        let is_beaten = self.best.as_ref().is_some_and(|(best, _)| {
            overlap(best.interval, estimate.interval) && best.rel_error() < estimate.rel_error()
        });
        if is_answer || !(is_beaten || self.is_answered) {
            estimate.samples = cells as u64;
            (self.best, self.is_answered) = (Some((estimate, order)), is_answer);
        }
    }
}

fn underflow() -> Estimate {
    let mut estimate = Estimate::within(METHOD, 0.0, 10.0 * LEAST_PROBABILITY);
    let message = "the probability is below 1e-300, too small to compute; the interval bounds it";
    estimate.warnings.push(WarningCode::Underflow.with(message));
    estimate.converged = false;
    estimate
}

//! Importance sampling from the mixture that the pilot fitted.

use crate::mixture::{Draws, Mixture};
use crate::model::Model;
use crate::payoff::{Aim, Payoff, counted};
use crate::pilot::{self, Outcome};
use bigjump_core::{
    Batch, Bounded, Design, Error, Estimator, Options, Stream, Summary, Warning, WarningCode,
    stream,
};
use bigjump_dist::vector;
use bigjump_models::AnyModel;
use bigjump_models::internal::Form;
use std::sync::Arc;
use std::time::Instant;

const METHOD: &str = "adaptive";

/// So many draws are stratified together. It is no power of 2, so that the rows of a block share no cache set.
const GROUP: u64 = 1000;

/// The edges of a fitted histogram leave slivers of the event with weights of about this many times the usual.
const BLIND_SPOT: f64 = 30.0;

/// A function is handed about so many inputs at once, and at least a group of draws.
const BLOCK: usize = 1 << 15;

/// A layer's histograms reach so much deeper than the event that what lies beyond is e^-16 of its moments.
/// A function's tail index is not known, so there they reach the second depth.
const NEGLIGIBLE_DEPTH: f64 = 16.0;
const UNKNOWN_REACH: f64 = 105.0;
const LEAST_REACH: f64 = 25.0;
const GREATEST_REACH: f64 = 600.0;

/// A moment is taken for infinite if draws with weights below e^-70 of the tail hold this share of it.
const FAR_WEIGHT: f64 = 4e-31;
const MOST_FAR_SHARE: f64 = 1e-3;

/// A line's centre is its mean over this share of the worst outcomes, the mildest.
const NEAR_QUANTILE: f64 = 0.25;

/// Scenarios are kept in proportion to their weight, up to this many times the pilot's greatest.
const HEADROOM: f64 = 1.5;

const MOST_SCENARIOS: usize = 1_000_000;
const MOST_TERMS: usize = 20_000_000;

/// A value, and the inputs or the lines that give it.
type Scenario = (f64, Vec<f64>);

/// Importance sampling for a function of independent inputs, or for lines under a copula.
///
/// The [crate's front page](crate) has an example. A failure of the function shows here as an overflow.
#[derive(Clone)]
pub struct Adaptive {
    fitted: Arc<Fitted>,
    payoff: Payoff,
}

struct Fitted {
    model: Model,
    mixture: Mixture,
    /// The pilot's last draws.
    draws: Draws,
    bounds: [f64; 2],
    doubt: Option<Warning>,
}

impl Adaptive {
    /// For P(`model` > `above`), where the model is a function or a portfolio under a copula.
    pub fn new(model: &(impl AnyModel + ?Sized), above: f64) -> Result<Self, Error> {
        Self::aimed(model.form(), Aim::tail(above))
    }

    /// For any `aim`. Only a layer or a single tail may be of a mapped form.
    #[doc(hidden)]
    pub fn aimed(form: Form<'_>, aim: Aim) -> Result<Self, Error> {
        let model = Model::of(form.unmapped(), METHOD)?;
        let above = aim.above();
        Error::check("above", above, above.is_finite(), "a finite number")?;
        let (above, map) = match form {
            Form::Mapped(mapped) => (mapped.inner_threshold(above), Some(mapped.map().clone())),
            _ => (above, None),
        };
        let has_mean =
            |law: &&bigjump_dist::Size| law.tail().index() > 1.0 + 1e-6 && law.mean().is_finite();
        let centres = match (&aim, &model) {
            (Aim::Shares { .. }, Model::Lines(lines)) => lines
                .laws()
                .into_iter()
                .flatten()
                .map(|law| has_mean(&law).then_some(0.0))
                .collect(),
            _ => Vec::new(),
        };
        let reach = reach(form, &aim, &model);
        let mut payoff =
            Payoff { aim, above: model.tail_model().strict_threshold(above), map, centres };
        let Outcome { mixture, draws, doubt } =
            pilot::run(&model, &payoff, reach.min(GREATEST_REACH));
        centre_lines(&mut payoff, &draws);
        let message =
            "a tail index is so near the order of a moment that part of it lies beyond 1e-300";
        let doubt = doubt
            .or((reach > 2.0 * GREATEST_REACH).then(|| WarningCode::HeavyWeights.with(message)));
        let bounds = model.tail_model().bounds(above);
        Ok(Self { fitted: Arc::new(Fitted { model, mixture, draws, bounds, doubt }), payoff })
    }

    #[doc(hidden)]
    pub fn aim(&self) -> &Aim {
        &self.payoff.aim
    }

    /// A sampler of a tail, that also gives those at these rising `thresholds`.
    #[doc(hidden)]
    pub fn with_thresholds(mut self, thresholds: Vec<f64>) -> Self {
        if let Aim::Tail { others, .. } = &mut self.payoff.aim {
            *others = thresholds;
        }
        self
    }

    /// The values of the pilot's draws in the event, falling, each with its share of the probability.
    #[doc(hidden)]
    pub fn pilot_values(&self) -> Vec<(f64, f64)> {
        let draws = &self.fitted.draws;
        let chances =
            self.payoff.hits(draws).into_iter().map(|weight| weight / draws.weights.len() as f64);
        let mut values: Vec<_> =
            draws.points.values.iter().copied().zip(chances).filter(|it| it.1 > 0.0).collect();
        values.sort_by(|a, b| b.0.total_cmp(&a.0));
        values
    }

    /// How many of a layer's moments seem to exist, by how much of each the pilot's rarest draws hold.
    #[doc(hidden)]
    pub fn finite_moments(&self) -> usize {
        let draws = &self.fitted.draws;
        let far = FAR_WEIGHT * vector::sum(&self.payoff.hits(draws)) / draws.weights.len() as f64;
        let is_finite = |terms: &&Vec<f64>| {
            let of_far: f64 =
                terms.iter().zip(&draws.weights).filter(|it| *it.1 < far).map(|it| it.0).sum();
            vector::sum(terms).is_finite() && of_far <= MOST_FAR_SHARE * vector::sum(terms)
        };
        self.payoff.terms(draws).iter().take_while(is_finite).count()
    }

    /// Each line's Euler share of the shortfall over this `tail`, from the `figures` of a run for shares.
    /// With it comes the line's mean size there, which its error is measured against.
    #[doc(hidden)]
    pub fn contributions(&self, figures: &[Bounded], tail: f64) -> Vec<Option<(Bounded, f64)>> {
        let (Aim::Shares { share, .. }, [beyond, inside, lines @ ..]) = (&self.payoff.aim, figures)
        else {
            let unknown =
                |value: f64| (Bounded { value, interval: [f64::NEG_INFINITY, f64::INFINITY] }, 0.0);
            return self.payoff.centres.iter().map(|centre| centre.map(unknown)).collect();
        };
        // The outcomes in the window make up the tail, whatever share of them that takes.
        let missing = tail - beyond.value - share * inside.value;
        let added =
            if inside.value > 0.0 { (missing / inside.value).clamp(-1.0, 1.0) } else { 0.0 };
        let (counted, inside) = lines.split_at(lines.len() / 2);
        let mut figures = counted.iter().zip(inside);
        let of_line = |centre: &Option<f64>| {
            let (centre, (counted, inside)) = ((*centre)?, figures.next()?);
            let at = |figure: f64| centre + (figure + added * inside.value) / tail;
            let amount = counted.map(at);
            Some((amount.widened((added * inside.half_width() / tail).abs()), centre.abs()))
        };
        self.payoff.centres.iter().map(of_line).collect()
    }

    /// Independent draws given the event: as many as the options' samples, or 1,000.
    #[doc(hidden)]
    pub fn scenarios(&self, options: &Options) -> Result<(Vec<Scenario>, Vec<Warning>), Error> {
        options.validate()?;
        let (Fitted { model, mixture, draws, doubt, .. }, started) =
            (&*self.fitted, Instant::now());
        let wanted = options.samples.unwrap_or(1000) as usize;
        let holds = wanted <= MOST_SCENARIOS && wanted * model.laws().len() <= MOST_TERMS;
        Error::check("samples", wanted as f64, holds, "at most a million, with 2e7 terms in all")?;
        let ceiling = HEADROOM * vector::fold(&self.payoff.hits(draws), 0.0, f64::max);
        let is_over = || {
            started.elapsed().as_secs_f64() > options.time_limit || options.interrupt.is_triggered()
        };
        if ceiling == 0.0 && !is_over() {
            return Err(Error::not_applicable(
                METHOD,
                "no draw was found that exceeds the threshold",
            ));
        }
        let (mut rng, mut scenarios) = (stream(options.seed, 0), Vec::new());
        while scenarios.len() < wanted && (scenarios.is_empty() || !is_over()) && !model.must_stop()
        {
            let draws = mixture.draw(model, &mut rng, GROUP as usize);
            let terms = if draws.lines.amounts.is_empty() {
                &draws.points.inputs
            } else {
                &draws.lines.amounts
            };
            let is_kept =
                |(_, weight): &(usize, f64)| vector::uniform(&mut rng) * ceiling < *weight;
            let kept: Vec<_> =
                self.payoff.hits(&draws).into_iter().enumerate().filter(is_kept).collect();
            let scenario = |(draw, _)| {
                (draws.points.values[draw], vector::column(terms, GROUP as usize, draw).collect())
            };
            scenarios.extend(kept.into_iter().map(scenario));
        }
        // A group lists its draws by component.
        rand::seq::SliceRandom::shuffle(&mut scenarios[..], &mut rng);
        scenarios.truncate(wanted);
        let warnings = doubt
            .iter()
            .cloned()
            .chain(options.too_few_scenarios(scenarios.len(), wanted))
            .collect();
        Ok((scenarios, warnings))
    }

    /// Whether each draw is a value of its own, so that the driver sees the tail of the weights.
    fn has_single_draws(&self) -> bool {
        matches!((&self.fitted.model, &self.payoff.aim), (Model::Function(_), Aim::Tail { others, .. }) if others.is_empty())
    }
}

/// How much deeper than the event the histograms must reach, for the payoff to have died away.
fn reach(form: Form<'_>, aim: &Aim, model: &Model) -> f64 {
    let growth = match (aim, model) {
        (Aim::Tail { .. }, _) => 0.0,
        (_, Model::Function(_)) => return UNKNOWN_REACH,
        (&Aim::Layer { from, to: Some(to), .. }, _) => {
            // The layer is full by the depth at which a power tail has grown that much.
            let index = model.tail_model().tail_index().min(4.0);
            return LEAST_REACH + index * ((to - from) / from.abs()).clamp(1.0, 1e30).ln();
        }
        (&Aim::Layer { orders, .. }, _) => orders as f64 / form.tail_index(),
        (Aim::Shares { .. }, Model::Lines(lines)) => {
            let indices = lines.margins().iter().map(|margin| margin.tail_index());
            indices
                .filter(|&index| index > 1.0 + 1e-6)
                .fold(0.0, |most, index| index.recip().max(most))
        }
    };
    LEAST_REACH.max(NEGLIGIBLE_DEPTH / (1.0 - growth).max(0.0))
}

/// Sets each line's centre to its mean near the quantile. An error in the quantile then cancels.
fn centre_lines(payoff: &mut Payoff, draws: &Draws) {
    let Aim::Shares { window, share, .. } = payoff.aim else { return };
    let (weights, values) = (counted(draws, window, share), &draws.points.values);
    let mut order: Vec<usize> = (0..weights.len()).filter(|&draw| weights[draw] > 0.0).collect();
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    let (enough, mut near) = (NEAR_QUANTILE * vector::sum(&weights), 0.0);
    order.retain(|&draw| {
        let is_near = near < enough || values[draw] <= window[1];
        near += if is_near { weights[draw] } else { 0.0 };
        is_near
    });
    for (centre, amounts) in
        payoff.centres.iter_mut().zip(draws.lines.amounts.chunks_exact(weights.len().max(1)))
    {
        *centre =
            centre.map(|_| order.iter().map(|&draw| weights[draw] / near * amounts[draw]).sum());
    }
}

impl Estimator for Adaptive {
    fn design(&self) -> Design {
        let Fitted { model, bounds, doubt, .. } = &*self.fitted;
        let work = 2.0 * model.tail_model().work();
        let group = if self.has_single_draws() { 1 } else { GROUP };
        Design::groups(METHOD, work, group)
            .blind_spot(BLIND_SPOT)
            .patient()
            .bounds(*bounds)
            .warning(doubt.clone())
    }

    fn run(&self, rng: &mut Stream, batch: &Batch, summary: &mut Summary) {
        let Fitted { model, mixture, .. } = &*self.fitted;
        if self.has_single_draws() {
            let block = (BLOCK / model.laws().len()).max(GROUP as usize) | 1;
            return summary.record_each(batch, block, |values| {
                values.copy_from_slice(&self.payoff.hits(&mixture.draw(model, rng, values.len())));
            });
        }
        for _ in (0..batch.units).take_while(|_| !bigjump_core::is_overdue()) {
            let draws = mixture.draw(model, rng, batch.unit_samples as usize);
            let tail = vector::sum(&self.payoff.hits(&draws)) / batch.unit_samples as f64;
            summary.record(&[tail], batch.unit_samples);
            summary.record_figures(&self.payoff.figures(&draws));
        }
    }
}

//! Draws of what the rare event looks like.

use crate::description::{line_names, results};
use crate::error::Error;
use crate::methods::aimed_sampler;
use crate::settings::Settings;
use crate::tabulated::build_tables;
use crate::watch::watched;
use bigjump_adaptive::internal::Aim;
use bigjump_core::{Error as RunError, Warning, WarningCode};
use bigjump_importance::{GuidedScenarios, JointScenarios};
use bigjump_mcmc::Scenarios;
use bigjump_models::internal::{Form, Joint, MappedForm, Stationary};
use bigjump_models::{AnyModel, DiscountedWalk, TailModel};
use bigjump_report::{Results, ScenarioResult};
use std::time::Instant;

/// Scenarios of an unending walk are those of a finite one that has this share of its tail.
const LEAST_SHARE: f64 = 0.99;

/// Scenarios, and any reasons to doubt them.
#[derive(Default)]
struct Draws {
    terms: Vec<Vec<f64>>,
    /// The place of each term's line, if the form has lines.
    lines: Vec<Vec<usize>>,
    /// The values, where they are not the sums of the terms.
    values: Vec<f64>,
    warnings: Vec<Warning>,
}

/// Independent draws of `model` given that it exceeds `above`: as many as the settings' samples, or 1,000.
pub fn scenarios(
    model: &dyn AnyModel,
    above: f64,
    settings: &Settings,
) -> Result<Results<ScenarioResult>, Error> {
    settings.options.validate()?;
    build_tables(model.form(), settings)?;
    let (draws, calls) = watched(model, settings, |model, it| draw(model.form(), above, it))?;
    let names = line_names(model);
    let row = |(index, terms)| {
        let row = draws
            .values
            .get(index)
            .into_iter()
            .fold(ScenarioResult::new(above, terms), |row, &it| row.with_value(it));
        let place =
            draws.lines.get(index).and_then(|lines: &Vec<usize>| lines.get(row.position - 1));
        match place.and_then(|&place| names.get(place)) {
            Some(name) => row.in_line(name),
            None => row,
        }
    };
    let rows = draws.terms.into_iter().enumerate().map(row).collect();
    let mut results = results(model, settings.options.seed, rows);
    results.warnings.extend(draws.warnings);
    results.calls = calls;
    Ok(results)
}

fn draw(form: Form<'_>, above: f64, settings: &Settings) -> Result<Draws, RunError> {
    let started = Instant::now();
    let sampler = match form {
        Form::Sum(sum) => Scenarios::sum(sum, above),
        Form::Parts(parts) => settings.options.limit_pilots(|| Scenarios::parts(parts, above)),
        Form::Modulated(walk) => Scenarios::modulated(walk, above),
        Form::Joint(joint) => return under_annual_terms(joint, above, settings),
        Form::Dependent(_) | Form::Function(_) => return by_weights(form, above, settings),
        Form::Mapped(mapped) => return through_map(mapped, above, settings),
        Form::Discounted(walk) => return of_walk(walk, above, settings),
        Form::Stationary(limit) => {
            let walk = long_enough(limit, above, settings)?;
            let mut draws = of_walk(&walk, above, &settings.since(started))?;
            let (steps, percent) = (walk.steps(), 100.0 * LEAST_SHARE);
            draws.warnings.push(WarningCode::FiniteHorizon.with(format!(
                "these are walks of {steps} steps, which hold over {percent}% of the unending walk's event"
            )));
            return Ok(draws);
        }
    };
    by_chains(&sampler?, &settings.since(started))
}

fn by_chains(sampler: &Scenarios, settings: &Settings) -> Result<Draws, RunError> {
    let drawn = sampler.draw(&settings.options)?;
    Ok(Draws {
        terms: drawn.scenarios,
        lines: drawn.lines,
        warnings: drawn.warnings,
        ..Draws::default()
    })
}

/// Gibbs sweeps serve an event that is one big jump, and guided walks one that may have other routes.
fn of_walk(walk: &DiscountedWalk, above: f64, settings: &Settings) -> Result<Draws, RunError> {
    let (started, gibbs) = (Instant::now(), Scenarios::discounted(walk, above)?);
    let guided = settings.options.limit_pilots(|| {
        GuidedScenarios::are_needed(walk, above).then(|| GuidedScenarios::new(walk, above))
    });
    let settings = &settings.since(started);
    if let Some(Some(guided)) = guided {
        let (terms, warnings) = guided.draw(&settings.options)?;
        return Ok(Draws { terms, warnings, ..Draws::default() });
    }
    let mut draws = by_chains(&gibbs, settings)?;
    draws.warnings.extend(guided.map(|_| GuidedScenarios::doubt()));
    Ok(draws)
}

/// A term is one line's total, or one of a function's inputs.
fn by_weights(form: Form<'_>, above: f64, settings: &Settings) -> Result<Draws, RunError> {
    let is_possible = form.strict_threshold(above) < form.support().1;
    RunError::check(
        "above",
        above,
        is_possible,
        "below the model's greatest value, for scenarios",
    )?;
    let (started, options) = (Instant::now(), &settings.options);
    let (scenarios, warnings) = options.limit_pilots(|| {
        aimed_sampler(form, Aim::tail(above))?
            .scenarios(&options.after(started.elapsed().as_secs_f64()))
    })?;
    let (values, terms): (_, Vec<Vec<f64>>) = scenarios.into_iter().unzip();
    if matches!(form, Form::Function(_)) {
        return Ok(Draws { terms, values, warnings, ..Draws::default() });
    }
    let lines = terms.iter().map(|terms| (0..terms.len()).collect()).collect();
    Ok(Draws { terms, lines, warnings, ..Draws::default() })
}

fn under_annual_terms(joint: &Joint, above: f64, settings: &Settings) -> Result<Draws, RunError> {
    let drawn = JointScenarios::draw(joint, above, &settings.options)?;
    let (lines, terms) =
        drawn.scenarios.into_iter().map(|claims| claims.into_iter().unzip()).unzip();
    Ok(Draws { terms, lines, warnings: drawn.warnings, ..Draws::default() })
}

/// The scenarios of the inner form, with each term replaced by what it adds to the mapped value.
fn through_map(mapped: &MappedForm, above: f64, settings: &Settings) -> Result<Draws, RunError> {
    let is_possible = above >= 0.0 && mapped.strict_threshold(above) < mapped.support().1;
    let rule = "at least 0 and below the model's greatest value, for scenarios";
    RunError::check("above", above, is_possible, rule)?;
    let mut draws = draw(mapped.inner().as_form(), mapped.inner_threshold(above), settings)?;
    for terms in &mut draws.terms {
        let mut total = 0.0;
        for term in terms {
            let before = mapped.map().at(total);
            total += term.clamp(f64::MIN, f64::MAX);
            *term = mapped.map().at(total) - before;
        }
    }
    Ok(draws)
}

/// The first of some ever longer walks whose tail at `above` is nearly that of the unending one.
fn long_enough(
    limit: &Stationary,
    above: f64,
    settings: &Settings,
) -> Result<DiscountedWalk, RunError> {
    let options = settings.options.clone().rel_error((1.0 - LEAST_SHARE) / 8.0);
    let options = options.clone().time_limit(options.time_limit / 16.0);
    let walks: Vec<_> = (4..=12).filter_map(|doublings| limit.cut_short(1 << doublings)).collect();
    if walks.is_empty() {
        return Err(RunError::not_applicable(
            "mcmc",
            "scenarios need `arrival_rate` in place of `interarrival`",
        ));
    }
    let [low, high] = bigjump_stepwise::tail(limit, above, &options)?.interval;
    for walk in walks {
        let [least, most] = bigjump_stepwise::tail(&walk, above, &options)?.interval;
        if least >= LEAST_SHARE * high && LEAST_SHARE * most <= low {
            return Ok(walk);
        }
    }
    let reason =
        "no walk of at most 4096 steps is like the unending one; give a finite number of steps";
    Err(RunError::not_applicable("mcmc", reason))
}

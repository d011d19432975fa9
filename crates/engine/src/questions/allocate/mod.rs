//! Each line's share of a portfolio's expected shortfall.

mod by_weights;

use crate::description::{line_names, results};
use crate::error::Error;
use crate::method::Method;
use crate::methods::alone;
use crate::policy::Answer;
use crate::settings::Settings;
use crate::tabulated::{build_tables, falls_short, leave_room};
use crate::weighted::Runs;
use bigjump_core::{Bounded, Error as RunError, Level, Options, Quantile, Warning, WarningCode};
use bigjump_lattice::JointLattice;
use bigjump_models::internal::{Dependent, Form, Joint};
use bigjump_models::{AnyModel, Parts};
use bigjump_report::{LineShare, Results};
use by_weights::Contribution;
use std::time::Instant;

const MOST_LEVELS: usize = 100;

/// The share of the time limit for the contributions. The lines' own shortfalls follow.
const CONTRIBUTION_TIME: f64 = 0.75;

/// For each of the `levels` and each line of a portfolio, its Euler contribution to the expected
/// shortfall and its own shortfall. The time limit is for each level.
pub fn allocate(
    model: &dyn AnyModel,
    levels: &[Level],
    settings: &Settings,
) -> Result<Results<LineShare>, Error> {
    settings.validate(Some(settings.method))?;
    let holds = (1..=MOST_LEVELS).contains(&levels.len());
    RunError::check("the number of levels", levels.len() as f64, holds, "from 1 to 100")?;
    let refuse = |reason: &str, applicable: Vec<Method>| Error::NotApplicable {
        method: settings.method,
        reason: reason.to_owned(),
        applicable,
    };
    let names = line_names(model);
    let lines = match model.form() {
        _ if names.is_empty() => Err("only a `portfolio` has lines to allocate to"),
        Form::Parts(parts) if parts.sums().len() == names.len() => Ok(Lines::Plain(parts)),
        Form::Joint(joint) if joint.lines().len() == names.len() => {
            Ok(Lines::WithAnnualTerms(joint))
        }
        Form::Dependent(lines) => Ok(Lines::UnderCopula(lines)),
        Form::Sum(_) => Err("the largest claim is no total of the lines"),
        _ => Err(
            "under a stop loss on the whole portfolio the value is no total of the lines; allocate it without",
        ),
    };
    let lines = lines.map_err(|reason| refuse(reason, Vec::new()))?;
    if ![Method::Auto, lines.method()].contains(&settings.method) {
        return Err(refuse("it does not allocate these lines", vec![lines.method()]));
    } else if lines.method().is_solver() {
        lines.method().solver(model.form())?;
    }
    build_tables(model.form(), settings)?;
    let mut rows = Vec::new();
    for &level in levels {
        rows.extend(shares(lines, model, &names, level, settings)?);
    }
    Ok(results(model, settings.options.seed, rows))
}

/// The forms whose lines add up to the value.
#[derive(Clone, Copy)]
enum Lines<'a> {
    Plain(&'a Parts),
    WithAnnualTerms(&'a Joint),
    UnderCopula(&'a Dependent),
}

impl Lines<'_> {
    fn method(self) -> Method {
        match self {
            Self::UnderCopula(lines) if !lines.coupling().is_comonotone() => Method::Adaptive,
            _ => Method::Lattice,
        }
    }

    fn allocate(
        self,
        model: &dyn AnyModel,
        level: Level,
        settings: &Settings,
    ) -> Result<Vec<Contribution>, RunError> {
        let options =
            settings.options.clone().time_limit(CONTRIBUTION_TIME * settings.options.time_limit);
        let allocation = match self {
            Self::Plain(parts) => bigjump_lattice::allocate(parts, level, &options),
            Self::WithAnnualTerms(joint) => JointLattice::new(joint)?.allocate(level, &options),
            Self::UnderCopula(lines) if lines.coupling().is_comonotone() => {
                let own =
                    |index| Ok((self.alone(index, level, &options)?.shortfall(), true, Vec::new()));
                return (0..lines.margins().len()).map(own).collect();
            }
            Self::UnderCopula(_) => {
                return by_weights::contributions(Runs::new(model, settings), level);
            }
        }?;
        Ok(allocation
            .contributions
            .into_iter()
            .map(|it| (it.amount, it.converged, it.warnings))
            .collect())
    }

    /// The quantile and the shortfall of the line at `index` by itself.
    fn alone(self, index: usize, level: Level, options: &Options) -> Result<Quantile, RunError> {
        let solve = |form: Form<'_>| {
            let mut found = Method::Lattice.solver(form)?.quantiles(&[level], options)?.remove(0);
            found.widen(&|tail| form.table_error(tail));
            Ok(found)
        };
        match self {
            Self::Plain(parts) => solve(Form::Parts(&parts.alone(index))),
            Self::WithAnnualTerms(joint) => solve(Form::Joint(&joint.alone(index))),
            Self::UnderCopula(lines) => {
                let law = lines.margins()[index]
                    .law()
                    .map_err(|it| RunError::not_applicable("lattice", it))?;
                let mut found = alone(law, level, options)?;
                found.widen(&|tail| law.table_error(1e-6 * tail));
                Ok(found)
            }
        }
    }
}

fn shares(
    lines: Lines<'_>,
    model: &dyn AnyModel,
    names: &[String],
    level: Level,
    settings: &Settings,
) -> Result<Vec<LineShare>, RunError> {
    let (started, form, asked) = (Instant::now(), model.form(), &settings.options);
    let options = leave_room(form, asked);
    let contributions = lines.allocate(model, level, &settings.clone().options(options.clone()))?;
    // A table's error moves both the chance of the worst outcomes and what they hold.
    let table_error = 2.0 * form.table_error(level.tail());
    let mut rows = Vec::with_capacity(names.len());
    for (index, (amount, converged, mut warnings)) in contributions.into_iter().enumerate() {
        let own = lines.alone(index, level, &options.after(started.elapsed().as_secs_f64()))?;
        let standalone = own.shortfall();
        let amount = amount
            .map(|amount| within(amount.widened(table_error * amount.value.abs()), standalone));
        let reached = [amount, standalone].into_iter().flatten().map(|it| it.rel_error(0.0));
        let short = falls_short(reached.fold(0.0, f64::max), asked).filter(|_| table_error > 0.0);
        let converged = converged && (own.converged || standalone.is_none());
        let short = short.filter(|_| converged);
        warnings.extend(reasons(&own.warnings, standalone.is_some()));
        let mut row = LineShare::new(
            lines.method().name(),
            &names[index],
            level.value(),
            [amount, standalone],
        );
        row.converged = converged && short.is_none();
        row.warnings = warnings.into_iter().chain(short).collect();
        rows.push(row);
    }
    rows.iter_mut().for_each(|row| row.seconds = started.elapsed().as_secs_f64());
    Ok(rows)
}

/// No outcomes of one chance hold more of a line than its own worst.
fn within(contribution: Bounded, standalone: Option<Bounded>) -> Bounded {
    let most =
        standalone.map_or(f64::INFINITY, |own| own.interval[1]).max(contribution.interval[0]);
    contribution.map(|end| end.min(most))
}

/// The `warnings` of a line's own shortfall, as those of its row.
fn reasons(warnings: &[Warning], has_mean: bool) -> Vec<Warning> {
    if has_mean {
        return warnings.iter().map(|warning| warning.at("for the line alone, ")).collect();
    }
    let message = "there is no contribution and no shortfall, because the line's tail is so heavy \
                   that its mean is infinite; a limit on its sizes would give them";
    vec![WarningCode::InfiniteMean.with(message)]
}

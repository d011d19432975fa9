//! Makes a method ready for a model's form, and tells which methods apply.

mod comonotone;
mod mapped;
mod preparation;

use crate::error::Error;
use crate::method::{Method, with_methods};
use crate::solver::Solver;
use crate::tuning::Tuning;
pub(crate) use adaptive::aimed_sampler;
use bigjump_core::{Error as RunError, Estimator, pilot};
use bigjump_models::AnyModel;
use bigjump_models::internal::{Form, canonical};
pub(crate) use comonotone::alone;
use preparation::{PreparedSampler, PreparedSolver};

/// The pilot stream on which `auto` compares samplers.
const CHOICE_STREAM: u64 = 4;
/// That comparison takes at most so many samples, and so many variates.
const CHOICE_SAMPLES: u64 = 1024;
const CHOICE_WORK: f64 = 4e6;

/// How a method is prepared.
enum Family {
    /// Deterministic, and for all thresholds at once.
    Solver(fn(Form<'_>) -> PreparedSolver<'_>),
    /// Run by the driver, for one threshold.
    Sampler(fn(Form<'_>, f64, &Tuning) -> PreparedSampler),
}

macro_rules! dispatch {
    ($($variant:ident, a $family:ident in $module:ident: $name:literal, $about:literal;)*) => {
        $(mod $module;)*

        fn family(method: Method) -> Family {
            match method {
                Method::Auto => Family::Sampler(best_sampler),
                $(Method::$variant => Family::$family($module::prepare),)*
            }
        }
    };
}

with_methods!(dispatch);

impl Method {
    pub(crate) fn is_solver(self) -> bool {
        matches!(family(self), Family::Solver(_))
    }

    /// Every method but `auto`, the solvers first and plain simulation last.
    pub(crate) fn named() -> impl Iterator<Item = Self> {
        let mut named = Self::ALL[1..].to_vec();
        named.sort_by_key(|&method| (!method.is_solver(), method == Self::Crude));
        named.into_iter()
    }

    pub(crate) fn solver(self, form: Form<'_>) -> PreparedSolver<'_> {
        if let Form::Mapped(form) = form {
            return Ok(Box::new(mapped::Mapped {
                form,
                inner: self.solver(form.inner().as_form())?,
            }));
        }
        match family(self) {
            Family::Solver(prepare) => prepare(form),
            Family::Sampler(_) => Err(RunError::not_applicable(self.name(), "it simulates")),
        }
    }

    pub(crate) fn sampler(self, form: Form<'_>, above: f64, tuning: &Tuning) -> PreparedSampler {
        if let Form::Mapped(mapped) = form {
            return self.sampler(mapped.inner().as_form(), mapped.inner_threshold(above), tuning);
        }
        match family(self) {
            Family::Sampler(prepare) => prepare(form, above, tuning),
            Family::Solver(_) => Err(RunError::not_applicable(self.name(), "it draws no samples")),
        }
    }

    /// The methods, `auto` aside, that can compute P(`model` > `above`).
    pub fn applicable<M: AnyModel + ?Sized>(model: &M, above: f64) -> Vec<Self> {
        // The printed forms need no pilot, but they refuse more, so only their refusals are tried again.
        let (form, tunings) = (model.form(), [Tuning::without_pilots(), Tuning::default()]);
        let applies = |method: &Self| {
            method.solver(form).is_ok()
                || tunings.iter().any(|tuning| method.sampler(form, above, tuning).is_ok())
        };
        Self::named().filter(applies).collect()
    }
}

/// The solvers that take this `form`, the best first.
pub(crate) fn solvers(form: Form<'_>) -> Vec<Box<dyn Solver + '_>> {
    Method::named().filter_map(|method| method.solver(form).ok()).collect()
}

/// `adaptive` where it applies. Otherwise `conditional`, unless a pilot finds `tilt` cheaper. No pilot's
/// draws enter an estimate.
fn best_sampler(form: Form<'_>, above: f64, tuning: &Tuning) -> PreparedSampler {
    if matches!(form, Form::Dependent(_) | Form::Function(_)) {
        return Method::Adaptive.sampler(form, above, tuning);
    }
    let conditional = Method::Conditional.sampler(form, above, tuning);
    let Ok(tilt) = Method::Tilt.sampler(form, above, tuning) else { return conditional };
    let Ok(conditional) = conditional else { return Ok(tilt) };
    let cost = |sampler: &dyn Estimator| {
        let work = sampler.design().work();
        let samples = CHOICE_SAMPLES.min((CHOICE_WORK / work) as u64);
        let trial = pilot(sampler, CHOICE_STREAM, samples).ok()?;
        Some(trial.diagnostics.cv?.powi(2) * work).filter(|_| trial.warnings.is_empty())
    };
    // A light tail is what `tilt` is proved for, so it wins unless clearly beaten.
    let beaten = cost(&*conditional)
        .is_some_and(|rival| 2.0 * rival < cost(&*tilt).unwrap_or(f64::INFINITY));
    Ok(if beaten { conditional } else { tilt })
}

impl std::str::FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.iter().find(|method| canonical(method.name()) == canonical(name));
        found.copied().ok_or_else(|| {
            Error::unknown("method", name, Self::ALL.iter().map(|method| method.name()))
        })
    }
}

//! The methods by name, and which of them fits which model. Each has one file and one line below.

use crate::keys::canonical;
use crate::model::Form;
use crate::settings::Tuning;
use crate::{Error, Estimate, Model, Options};
use bigjump_core::{Error as RunError, Estimator};

/// A method made ready for one model and threshold.
pub(crate) enum Prepared<'a> {
    /// It runs through the driver.
    Sampler(Box<dyn Estimator>),
    /// It is deterministic, and may share work between thresholds, so it takes them all at once.
    Solver(Box<Solve<'a>>),
}

type Solve<'a> = dyn Fn(&[f64], &Options) -> Result<Vec<Estimate>, RunError> + 'a;
type Preparation<'a> = Result<Prepared<'a>, RunError>;

fn sampler<'a>(estimator: Result<impl Estimator + 'static, RunError>) -> Preparation<'a> {
    Ok(Prepared::Sampler(Box::new(estimator?)))
}

fn only_for<'a>(method: Method, models: &str) -> Preparation<'a> {
    Err(RunError::not_applicable(method.name(), format!("it is for {models}")))
}

macro_rules! register {
    ($($variant:ident in $module:ident: $name:literal, $about:literal;)*) => {
        $(mod $module;)*

        /// A way to compute a tail. It parses from its name.
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Method {
            /// The best method for the model.
            #[default]
            Auto,
            $(#[doc = $about] $variant,)*
        }

        impl Method {
            /// Every method, `auto` first.
            pub const ALL: &[Self] = &[Self::Auto, $(Self::$variant),*];

            /// The name in flags and results.
            pub fn name(self) -> &'static str {
                match self {
                    Self::Auto => "auto",
                    $(Self::$variant => $name,)*
                }
            }

            /// What the method is, in a line.
            pub fn about(self) -> &'static str {
                match self {
                    Self::Auto => "The best method for the model",
                    $(Self::$variant => $about,)*
                }
            }

            pub(crate) fn prepare<'a>(self, form: Form<'a>, above: f64, tuning: &Tuning) -> Preparation<'a> {
                match self {
                    Self::Auto => crate::auto::sampler(form, above, tuning),
                    $(Self::$variant => $module::prepare(form, above, tuning),)*
                }
            }
        }
    };
}

register! {
    Lattice in lattice: "lattice", "Deterministic convolution, for sums and modulated walks";
    Conditional in conditional: "conditional", "Conditional Monte Carlo (Asmussen and Kroese), for every model";
    Mcmc in mcmc: "mcmc", "Markov chain Monte Carlo (Gudmundsson and Hult), for sums, recurrences and ruin";
    Mixture in mixture: "mixture", "Forced jumps (Dupuis, Leder and Wang; Blanchet, Hult and Leder), for sums and recurrences";
    StateDependent in state_dependent: "state-dependent", "State-dependent sampling (Blanchet and Li), for sums";
    Decomposition in decomposition: "decomposition", "Dominant and residual parts (Murthy, Juneja and Blanchet), for walks";
    Tilt in tilt: "tilt", "Exponential tilting, for sums with light tails";
    Crude in crude: "crude", "Plain simulation, for common events";
}

impl Method {
    /// The methods, `auto` aside, that can compute P(`model` > `above`).
    pub fn applicable(model: &Model, above: f64) -> Vec<Self> {
        // The printed forms need no pilot, but they refuse more, so only their refusals are tried again.
        let (quick, usual) =
            (crate::Settings::new().printed(true).tune("a-star", 0.0).tuning, Tuning::default());
        let applies = |method: &Self| {
            [&quick, &usual]
                .iter()
                .any(|tuning| method.prepare(model.form(), above, tuning).is_ok())
        };
        Self::ALL[1..].iter().copied().filter(applies).collect()
    }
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

impl std::fmt::Display for Method {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(self.name())
    }
}

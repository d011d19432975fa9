//! A sum or a portfolio on the occurrence basis: its largest single claim in place of its total.

use crate::ModelError;
use crate::form::Form;
use crate::keys::{Key, KeyError, Keys, canonical};
use crate::kind::{AnyModel, Kind, TreatyLayer, Wording};
use crate::largest::Largest;
use crate::sum::Sum;
use crate::value::Table;
use crate::view::View;
use std::sync::Arc;

const BASIS: Key = Key::new(
    "basis",
    "BASIS",
    "The total of the claims (aggregate, the default), or the largest single one (occurrence)",
);

/// The largest single claim of a sum or a portfolio, after any treaties on each claim. It is 0 in a
/// year with none.
///
/// ```
/// use bigjump_models::{Occurrence, Sum, TailModel};
///
/// let claims = Sum::new("poisson(mean=2)".parse()?, "pareto(shape=1)".parse()?)?;
/// let tail = Occurrence::new(claims)?.exact(4.0).unwrap();
/// assert!((tail - (1.0 - (-0.5f64).exp())).abs() < 1e-15);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Occurrence<M> {
    claims: M,
    /// A single term, whose law is that of the largest claim.
    largest: Sum,
}

impl<M: AnyModel> Occurrence<M> {
    /// No treaty on the `claims` may depend on a year's total.
    pub fn new(claims: M) -> Result<Self, ModelError> {
        let parts = match claims.form() {
            Form::Sum(sum) => sum.clone().into(),
            Form::Parts(parts) => parts.clone(),
            form if matches!(form.unmapped(), Form::Dependent(_)) => {
                let rule = "a copula ties only the lines' totals, and not their single claims";
                return Err(ModelError::new(BASIS.name, "occurrence", rule));
            }
            _ => {
                let rule = "it takes only treaties that act on each claim by itself: no stop loss, \
                            annual deductible, annual limit or reinstatements";
                return Err(ModelError::new(BASIS.name, "occurrence", rule));
            }
        };
        Ok(Self { claims, largest: Sum::new(1.into(), Largest::new(parts).into())? })
    }

    /// The same model on the aggregate basis.
    pub fn claims(&self) -> &M {
        &self.claims
    }
}

/// Gives the model its simulation, its asymptote and its bounds.
impl<M> std::ops::Deref for Occurrence<M> {
    type Target = dyn crate::TailModel;

    fn deref(&self) -> &Self::Target {
        &self.largest
    }
}

impl<M: Kind> Kind for Occurrence<M> {
    const NAME: &'static str = M::NAME;
    const KEYS: &'static [Key] = &[BASIS];

    fn is_meant(keys: &Keys<'_>) -> bool {
        keys.optional(BASIS.name).is_some_and(|basis| canonical(&basis.text()) != "aggregate")
    }

    fn read(keys: &Keys<'_>) -> Result<Self, KeyError> {
        let basis = keys.get(BASIS.name)?;
        if canonical(&basis.text()) != "occurrence" {
            return Err(basis.refuse("it must be aggregate or occurrence"));
        }
        Ok(Self::new(M::read(keys)?)?)
    }
}

impl<M: AnyModel> AnyModel for Occurrence<M> {
    fn form(&self) -> Form<'_> {
        Form::Sum(&self.largest)
    }

    fn keys(&self) -> Table {
        let mut keys = self.claims.keys();
        keys.push((BASIS.name.to_owned(), "occurrence".into()));
        keys
    }

    fn wording(&self, _is_fitted: bool) -> Wording {
        Wording {
            value: "Largest claim",
            about: "The largest single claim of one year",
            term: "claim",
        }
    }

    fn treaty_layers(&self) -> Vec<TreatyLayer> {
        self.claims.treaty_layers()
    }

    fn with_view(&self, view: View) -> Option<Arc<dyn AnyModel>> {
        Some(Arc::new(Occurrence::new(self.claims.with_view(view)?).ok()?))
    }
}

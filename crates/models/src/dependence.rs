//! A copula on the lines of a portfolio, and the form that they have under it.

use crate::amount::Amount;
use crate::copula::{Copula, Coupling};
use crate::dependent::{Dependent, Margin};
use crate::form::{Form, OwnedForm};
use crate::line::{Line, quoted};
use crate::reinsurance::programme::Programme;
use crate::reinsurance::reduction::reduce;
use crate::view::View;
use crate::{ModelError, error::require};
use bigjump_dist::{PiecewiseLinear, Size};
use std::cell::Cell;
use std::sync::Arc;

pub(crate) const KEY: &str = "dependence";

const MOST_LINES: usize = 200;

/// The tables of all the lines together aim at this relative error, and none at more than the second.
const TOLERANCE_IN_ALL: f64 = 3e-5;
const GREATEST_TOLERANCE: f64 = 2e-6;

/// What makes the law of a line that is a whole year of claims. `bigjump_lattice::TABULATOR` is the one.
#[derive(Debug, Clone, Copy)]
pub struct Tabulator(#[doc(hidden)] pub fn(Form<'_>, f64) -> Result<Size, String>);

thread_local! {
    static TABULATOR: Cell<Option<Tabulator>> = const { Cell::new(None) };
}

impl Tabulator {
    /// Runs `read`, within which a portfolio that is read from keys has this tabulator.
    #[doc(hidden)]
    pub fn lend<T>(self, read: impl FnOnce() -> T) -> T {
        let earlier = TABULATOR.replace(Some(self));
        let found = read();
        TABULATOR.set(earlier);
        found
    }

    pub(crate) fn lent() -> Self {
        TABULATOR.get().unwrap_or(Self(|_, _| Err("that takes the lattice".to_owned())))
    }

    /// The law of a line that has this `form`.
    fn law(self, form: Form<'_>, tolerance: f64) -> Result<Size, String> {
        match form {
            Form::Mapped(mapped) => {
                Ok(self.law(mapped.inner().as_form(), tolerance)?.mapped(mapped.map()))
            }
            Form::Sum(sum) if sum.count().constant() == Some(1) => Ok(sum.size().clone()),
            Form::Joint(joint)
                if let ([sum], [line]) = (joint.claims().sums(), joint.lines())
                    && sum.count().constant() == Some(1) =>
            {
                let maps = line.direct.iter().map(Amount::of_one_claim);
                let map = maps.fold(PiecewiseLinear::linear(0.0), |all, map| all.plus(1.0, &map));
                Ok(sum.size().mapped(&map))
            }
            _ => (self.0)(form, tolerance),
        }
    }
}

/// A copula, made ready for one list of lines. Its clones share their tables.
#[derive(Debug, Clone)]
pub(crate) struct Dependence {
    pub(crate) copula: Copula,
    /// Absent where the copula leaves the lines independent.
    coupling: Option<Arc<Coupling>>,
    /// The lines' net, ceded and gross totals.
    margins: [Vec<Arc<Margin>>; 3],
}

impl Dependence {
    pub(crate) fn new(
        copula: Copula,
        lines: &[Line],
        tabulator: Tabulator,
    ) -> Result<Self, ModelError> {
        let rule = format_args!("a copula takes at most {MOST_LINES} lines, not {}", lines.len());
        require(lines.len() <= MOST_LINES, KEY, copula.name(), rule)?;
        let coupling = copula.coupling(lines.len());
        let coupling = coupling.map_err(|rule| ModelError::new(KEY, copula.name(), rule))?;
        let margins =
            [View::Net, View::Ceded, View::Gross].map(|view| margins(lines, view, tabulator));
        Ok(Self { copula, coupling: coupling.map(Arc::new), margins })
    }

    /// The form of a `view` of the lines under the `overall` programme, unless they are independent.
    pub(crate) fn form(&self, overall: &Programme, view: View) -> Option<OwnedForm> {
        let coupling = self.coupling.clone()?;
        let ([net, ceded, gross], left) = (&self.margins, overall.left_of_total());
        // A quota share goes on each line, so that the value stays their total.
        let total = |margins: &[Arc<Margin>], map: &PiecewiseLinear| match map.as_linear() {
            Some(share) if share > 0.0 => {
                OwnedForm::Dependent(Dependent::new(margins, share, coupling))
            }
            _ => OwnedForm::Dependent(Dependent::new(margins, 1.0, coupling)).mapped(map),
        };
        let whole = PiecewiseLinear::linear(1.0);
        Some(match view {
            View::Net => total(net, &left),
            View::Ceded if overall.treaties().is_empty() => total(ceded, &whole),
            View::Ceded => total(net, &left.rest()),
            View::Gross => total(gross, &whole),
        })
    }

    /// Refuses a view that is no function of one amount of each line.
    pub(crate) fn check(
        &self,
        lines: &[Line],
        overall: &Programme,
        view: View,
    ) -> Result<(), ModelError> {
        let cedes = |line: &Line| line.view == View::Net && !line.treaties().is_empty();
        let has_both = !overall.treaties().is_empty() && lines.iter().any(cedes);
        let rule = "a copula does not say how what the lines cede moves with what they keep; \
                    take the treaties of the lines or those of the portfolio, or use `price`";
        require(!(has_both && view == View::Ceded && self.coupling.is_some()), "view", view, rule)
    }
}

/// The margin of each line in a `view`. Lines that differ only in name share one.
fn margins(lines: &[Line], view: View, tabulator: Tabulator) -> Vec<Arc<Margin>> {
    let tolerance = GREATEST_TOLERANCE.min(TOLERANCE_IN_ALL / lines.len() as f64);
    let terms: Vec<_> = lines.iter().map(|line| line.keys().split_off(1)).collect();
    let mut margins: Vec<Arc<Margin>> = Vec::new();
    for (line, own) in lines.iter().zip(&terms) {
        let twin = terms.iter().zip(&margins).find(|(other, _)| *other == own);
        let margin = twin.map(|(_, margin)| margin.clone()).unwrap_or_else(|| {
            let own = [(&line.programme, line.view)];
            let form = reduce(&line.sum().clone().into(), &own, &Programme::default(), view);
            let (kept, name) = (form.clone(), quoted(line.name()));
            let margin = Margin::new(&*form, move || {
                tabulator.law(kept.as_form(), tolerance).map_err(|reason| {
                    format!("a copula needs the law of the total of the line {name}, and {reason}")
                })
            });
            // A single risk needs no table.
            if line.sum().count().constant() == Some(1) {
                _ = margin.law();
            }
            Arc::new(margin)
        });
        margins.push(margin);
    }
    margins
}

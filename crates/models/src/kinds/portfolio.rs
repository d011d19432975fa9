//! A book of several lines, independent, under a common shock or under a copula.

use crate::copula::Copula;
use crate::dependence::{self, Dependence, Tabulator};
use crate::error::require;
use crate::form::{Form, OwnedForm};
use crate::keys::{Key, KeyError, Keys, canonical};
use crate::kind::{AnyModel, Kind, TreatyLayer, Wording, table};
use crate::line::{Line, quoted};
use crate::parts::Parts;
use crate::reinsurance::pricing::as_layer;
use crate::reinsurance::programme::{KEY, Programme};
use crate::reinsurance::reduction::reduce;
use crate::reinsurance::treaty::Treaty;
use crate::value::{Table, Value};
use crate::view::View;
use crate::{KeyPath, ModelError};
use std::collections::HashMap;
use std::sync::Arc;

const MOST_LINES: usize = 1000;

/// The total of several lines of business.
///
/// ```
/// use bigjump_models::{Line, Portfolio, Sum, TailModel};
///
/// let fire = Sum::new("poisson(mean=20)".parse()?, "lomax(shape=1.8, scale=50)".parse()?)?;
/// let motor = Sum::new("poisson(mean=300)".parse()?, "lognormal(mu=1, sigma=1)".parse()?)?;
/// let book = Portfolio::new(vec![Line::new("fire", fire), Line::new("motor", motor)], 0.25)?;
/// assert_eq!((book.lines()[1].name(), book.parts().tail_index()), ("motor", 1.8));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Portfolio {
    lines: Vec<Line>,
    parts: Parts,
    programme: Programme,
    view: View,
    dependence: Option<Dependence>,
    form: OwnedForm,
}

impl Portfolio {
    /// From 1 to 1,000 `lines` with different names. `shock` is the coefficient of variation of a
    /// gamma factor on the means of all the Poisson counts, or 0 for none.
    pub fn new(lines: Vec<Line>, shock: f64) -> Result<Self, ModelError> {
        check_length(lines.len())?;
        check_names(&lines)?;
        let parts = Parts::new(lines.iter().map(|line| line.sum().clone()).collect(), shock)?;
        Ok(Self::under(lines, parts, Programme::default(), View::Net))
    }

    /// This `view` of the portfolio under its lines' treaties and then these, which are quota shares and
    /// stop losses. They take the place of any earlier ones of its own.
    pub fn reinsured(self, treaties: Vec<Treaty>, view: View) -> Result<Self, ModelError> {
        self.with(Programme::new(treaties)?.only_on_totals()?, view)
    }

    /// The portfolio with this `copula` on its lines' totals, each after its own treaties. It has no
    /// shock and at most 200 lines. The `tabulator` is `bigjump_lattice::TABULATOR`.
    pub fn dependent(self, copula: Copula, tabulator: Tabulator) -> Result<Self, ModelError> {
        let rule =
            "a copula states all the dependence of the lines, so give it or `shock`, not both";
        require(self.parts.shock() == 0.0, dependence::KEY, copula.name(), rule)?;
        let dependence = Some(Dependence::new(copula, &self.lines, tabulator)?);
        let (programme, view) = (self.programme.clone(), self.view);
        Self { dependence, ..self }.with(programme, view)
    }

    /// The same lines and dependence, in this `view` under this `programme`.
    fn with(self, programme: Programme, view: View) -> Result<Self, ModelError> {
        let Self { lines, parts, dependence, .. } = self;
        dependence.iter().try_for_each(|it| it.check(&lines, &programme, view))?;
        Ok(match dependence.as_ref().and_then(|it| it.form(&programme, view)) {
            Some(form) => Self { lines, parts, programme, view, dependence, form },
            None => Self { dependence, ..Self::under(lines, parts, programme, view) },
        })
    }

    /// The portfolio with no copula.
    fn under(lines: Vec<Line>, parts: Parts, programme: Programme, view: View) -> Self {
        let own: Vec<_> = lines.iter().map(|line| (&line.programme, line.view)).collect();
        let form = match reduce(&parts, &own, &programme, view) {
            OwnedForm::Sum(sum) => OwnedForm::Parts(sum.into()),
            other => other,
        };
        Self { lines, parts, programme, view, dependence: None, form }
    }

    fn has_treaties(&self) -> bool {
        let on_lines = self.lines.iter().any(|line| !line.treaties().is_empty());
        on_lines || !self.programme.treaties().is_empty()
    }

    /// The treaties of the line at `place`, each as a layer of that line alone under the shock.
    fn layers_of_line(&self, place: usize) -> impl Iterator<Item = TreatyLayer> {
        let line = &self.lines[place];
        line.treaties().iter().enumerate().map(move |(index, treaty)| {
            let mut alone = line.clone();
            (alone.programme, alone.view) = line.programme.beneath(index);
            let parts = self.parts.alone(place);
            let model = Self::under(vec![alone], parts, Programme::default(), View::Net);
            let path = KeyPath::new(KEY).item(index).within(&KeyPath::new("lines").item(place));
            TreatyLayer {
                line: Some(line.name().to_owned()),
                ..as_layer(treaty, path, Arc::new(model))
            }
        })
    }

    /// The lines, in the order given.
    pub fn lines(&self) -> &[Line] {
        &self.lines
    }

    /// The copula of the lines, if there is one.
    pub fn copula(&self) -> Option<&Copula> {
        self.dependence.as_ref().map(|dependence| &dependence.copula)
    }

    /// The lines' sums in the same order, with the shock and before any treaty.
    pub fn parts(&self) -> &Parts {
        &self.parts
    }
}

fn check_length(lines: usize) -> Result<(), ModelError> {
    let rule = format_args!("must have from 1 to {MOST_LINES} lines");
    require((1..=MOST_LINES).contains(&lines), "lines", format_args!("a list of {lines}"), rule)
}

fn check_names(lines: &[Line]) -> Result<(), ModelError> {
    let (list, mut seen) = (KeyPath::new("lines"), HashMap::new());
    for (index, line) in lines.iter().enumerate() {
        let rule = match seen.insert(line.name().trim(), index) {
            _ if line.name().trim().is_empty() => "must not be empty".to_owned(),
            Some(first) => format!("{} has that name too", list.item(first)),
            None => continue,
        };
        return Err(ModelError::new("name", quoted(line.name()), rule).within(&list.item(index)));
    }
    Ok(())
}

impl Kind for Portfolio {
    const NAME: &'static str = "portfolio";
    const KEYS: &'static [Key] = &[
        Key::new("lines", "TABLES", "A portfolio's lines, each a name and the keys of a sum"),
        Key::new("shock", "CV", "The CV of a gamma factor on a portfolio's Poisson means"),
        Key::new(
            dependence::KEY,
            "COPULA",
            "The copula of a portfolio's lines, such as 'gumbel(theta=1.5)'",
        ),
        Key::REINSURANCE,
        Key::VIEW,
    ];

    fn read(keys: &Keys<'_>) -> Result<Self, KeyError> {
        let entries = keys.get("lines")?.list(|entry| Ok(entry.clone()))?;
        check_length(entries.len())?;
        let lines = entries.iter().map(Line::read).collect::<Result<_, _>>()?;
        let shock = keys.optional("shock").map_or(Ok(0.0), |shock| shock.number())?;
        let book = Self::new(lines, shock)?.reinsured(Programme::read(keys)?, View::read(keys)?)?;
        match keys.optional(dependence::KEY).filter(|it| canonical(&it.text()) != "independent") {
            Some(copula) => Ok(book.dependent(copula.parse()?, Tabulator::lent())?),
            None => Ok(book),
        }
    }
}

impl AnyModel for Portfolio {
    fn form(&self) -> Form<'_> {
        self.form.as_form()
    }

    fn keys(&self) -> Table {
        let lines = self.lines.iter().map(|line| Value::Table(line.keys()));
        let copula = self.copula().map(|copula| Value::Text(copula.to_string()));
        let mut keys = table::<Self>(
            [Value::list(lines), self.parts.shock().into()].into_iter().chain(copula),
        );
        keys.extend(self.programme.keys(self.view));
        keys
    }

    fn wording(&self, _is_fitted: bool) -> Wording {
        let term =
            if matches!(self.form().unmapped(), Form::Dependent(_)) { "line" } else { "claim" };
        if self.has_treaties() {
            return Wording { term, ..Wording::of_view(self.view) };
        }
        Wording {
            value: "Total of all lines",
            about: "The total of the claims of several lines",
            term,
        }
    }

    fn treaty_layers(&self) -> Vec<TreatyLayer> {
        let own = self.programme.treaties().iter().enumerate().filter_map(|(index, treaty)| {
            let (programme, view) = self.programme.beneath(index);
            let model = self.clone().with(programme, view).ok()?;
            Some(as_layer(treaty, KeyPath::new(KEY).item(index), Arc::new(model)))
        });
        (0..self.lines.len()).flat_map(|place| self.layers_of_line(place)).chain(own).collect()
    }

    fn with_view(&self, view: View) -> Option<Arc<dyn AnyModel>> {
        Some(Arc::new(self.clone().with(self.programme.clone(), view).ok()?))
    }
}

//! What a kind of model states about itself: its keys, its form and its wording.

use crate::custom::Custom;
use crate::form::Form;
use crate::key_path::KeyPath;
use crate::keys::{Key, KeyError, Keys, canonical};
use crate::model::certain;
use crate::value::{Table, Value};
use crate::view::View;
use std::fmt::Debug;
use std::sync::Arc;

/// What to call the parts of a model, for a reader who is not a specialist.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Wording {
    /// The model's value, as the title of an axis.
    pub value: &'static str,
    /// The model in a sentence.
    pub about: &'static str,
    /// One of the terms that add up to the value.
    pub term: &'static str,
}

impl Wording {
    /// The wording for one side of the treaties.
    pub(crate) fn of_view(view: View) -> Self {
        let (value, about) = match view {
            View::Net => ("Net total", "The total of the claims that is left after reinsurance"),
            View::Ceded => ("Ceded total", "The total that the reinsurance treaties pay"),
            View::Gross => ("Gross total", "The total of the claims before reinsurance"),
        };
        Self { value, about, term: "claim" }
    }
}

/// A treaty as a share of a layer of some model's value, which is how it is priced.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TreatyLayer {
    /// The treaty as it is written.
    pub name: String,
    /// The name of its line, if it is on a line of a portfolio.
    pub line: Option<String>,
    /// Where it stands in the model.
    pub path: KeyPath,
    /// For an excess of loss, the total of the claims' parts in its layer. For the other kinds, the
    /// total that is left when it applies.
    pub model: Arc<dyn AnyModel>,
    /// Where in that model's value it starts to pay: for an excess of loss, the annual deductible.
    pub attachment: f64,
    /// The most of that value that it takes: for an excess of loss, the annual limit.
    pub limit: f64,
    /// The share that it pays.
    pub share: f64,
    /// Whether it takes its share of the whole value, even a negative one, as a quota share does.
    pub is_proportional: bool,
    /// The rate for restoring each of the equal parts of the limit but the last.
    pub reinstatement_rates: Vec<f64>,
}

impl TreatyLayer {
    /// Whether it pays anything in any year.
    pub fn can_pay(&self) -> bool {
        self.share > 0.0 && certain(self.model.form().support(), self.attachment) != Some(0.0)
    }
}

/// A model of any kind, about which questions can be asked.
pub trait AnyModel: Debug + Send + Sync {
    /// The model as the methods see it.
    #[doc(hidden)]
    fn form(&self) -> Form<'_>;

    /// Its keys and values, with every default spelled out.
    #[doc(hidden)]
    fn keys(&self) -> Table;

    /// Its wording, which may differ if it `is_fitted` to a year's claims.
    #[doc(hidden)]
    fn wording(&self, is_fitted: bool) -> Wording;

    /// Its treaties in order, those of its lines first.
    #[doc(hidden)]
    fn treaty_layers(&self) -> Vec<TreatyLayer> {
        Vec::new()
    }

    /// The same claims and treaties in another `view`, if it is of a kind that has treaties.
    #[doc(hidden)]
    fn with_view(&self, _view: View) -> Option<Arc<dyn AnyModel>> {
        None
    }
}

/// A function has no file, so it is no [`Kind`]. Its keys only describe it.
impl AnyModel for Custom {
    fn form(&self) -> Form<'_> {
        Form::Function(self)
    }

    fn keys(&self) -> Table {
        vec![("model".into(), "custom".into()), ("inputs".into(), Value::list(self.inputs()))]
    }

    fn wording(&self, _is_fitted: bool) -> Wording {
        Wording { value: "Value", about: "A function of independent inputs", term: "input" }
    }
}

macro_rules! through_pointers {
    ($($pointer:ty),*) => {$(
        impl<M: AnyModel + ?Sized> AnyModel for $pointer {
            fn form(&self) -> Form<'_> {
                (**self).form()
            }

            fn keys(&self) -> Table {
                (**self).keys()
            }

            fn wording(&self, is_fitted: bool) -> Wording {
                (**self).wording(is_fitted)
            }

            fn treaty_layers(&self) -> Vec<TreatyLayer> {
                (**self).treaty_layers()
            }

            fn with_view(&self, view: View) -> Option<Arc<dyn AnyModel>> {
                (**self).with_view(view)
            }
        }
    )*};
}

through_pointers!(&M, Box<M>, Arc<M>);

/// How a kind of model is read from keys.
pub trait Kind: AnyModel + Sized {
    /// The value of the key `model`.
    const NAME: &'static str;
    /// Its other keys.
    const KEYS: &'static [Key];

    /// Whether the `keys` are for this kind, where several share a name. The last that says so is taken.
    fn is_meant(_keys: &Keys<'_>) -> bool {
        true
    }

    /// The validated model.
    fn read(keys: &Keys<'_>) -> Result<Self, KeyError>;
}

/// The keys of a model of kind `K`, given their `values` in order.
pub(crate) fn table<K: Kind>(values: impl IntoIterator<Item = Value>) -> Table {
    let keys = K::KEYS.iter().map(|key| key.name.to_owned()).zip(values);
    std::iter::once(("model".to_owned(), K::NAME.into())).chain(keys).collect()
}

/// A [`Kind`] whose models are read into `M`, so that all kinds fit in one list.
#[derive(Debug)]
pub struct Reader<M> {
    /// As [`Kind::NAME`].
    pub name: &'static str,
    /// As [`Kind::KEYS`].
    pub keys: &'static [Key],
    is_meant: fn(&Keys<'_>) -> bool,
    read: fn(&Keys<'_>) -> Result<M, KeyError>,
}

impl<M> Reader<M> {
    /// The reader of kind `K`.
    pub const fn of<K: Kind + Into<M>>() -> Self {
        let read = |keys: &Keys<'_>| K::read(keys).map(Into::into);
        Self { name: K::NAME, keys: K::KEYS, is_meant: K::is_meant, read }
    }

    /// The model in `table`, by the one of the `readers` that it names, or else by the first.
    pub fn read(readers: &[Self], table: &Table) -> Result<M, KeyError> {
        let named = table.iter().find(|(key, _)| key == "model");
        let name = named.map_or(readers[0].name.into(), |(_, name)| canonical(&name.to_string()));
        let namesakes = || readers.iter().filter(|reader| reader.name == name);
        let keys = |reader: &Self| Keys { model: reader.name, table };
        let Some(reader) = namesakes().rfind(|reader| (reader.is_meant)(&keys(reader))) else {
            let known = distinct(readers.iter().map(|reader| reader.name));
            return Err(KeyError::Unknown { kind: "model".into(), name, known });
        };
        let known = namesakes().flat_map(|reader| reader.keys).map(|key| key.name);
        let known = distinct(std::iter::once("model").chain(known));
        if let Some((key, _)) = table.iter().find(|(key, _)| !known.contains(&key.as_str())) {
            let kind = format!("key of a `{name}` model,");
            return Err(KeyError::Unknown { kind, name: key.clone(), known });
        }
        (reader.read)(&keys(reader))
    }
}

/// The `items` in their order, each once.
pub fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    items.into_iter().fold(Vec::new(), |mut kept, item| {
        if !kept.contains(&item) {
            kept.push(item);
        }
        kept
    })
}

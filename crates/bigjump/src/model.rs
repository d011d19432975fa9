//! A model of any kind, made from the list in `bigjump-models`.

use bigjump_models::internal::{Form, Reader, Table, TreatyLayer, Wording};
use bigjump_models::{AnyModel, Custom, TailModel, View};
use bigjump_report::Description;
use std::sync::Arc;

macro_rules! declare {
    ($($kind:ident in $module:ident: $about:literal;)*) => {
        pub use bigjump_models::{$($kind),*};

        /// A validated model. It parses from the text of a model file.
        ///
        /// ```
        /// let model: bigjump::Model = "model = 'queue'\narrival_rate = 0.5\nsize = 'lomax(shape=3)'".parse()?;
        /// assert!(matches!(model, bigjump::Model::Queue(_)));
        /// assert_eq!(model.tail_index(), 2.0);
        /// # Ok::<(), bigjump::Error>(())
        /// ```
        #[derive(Debug, Clone)]
        #[non_exhaustive]
        pub enum Model {
            $(#[doc = $about] $kind($kind),)*
            /// A user's own function of independent inputs. It has no file.
            Custom(Custom),
        }

        impl Model {
            /// Every kind, with its name and its keys, for front ends to offer.
            #[doc(hidden)]
            pub const KINDS: &[Reader<Self>] = &[$(Reader::of::<$kind>()),*];

            fn inner(&self) -> &dyn AnyModel {
                match self {
                    $(Self::$kind(model) => model,)*
                    Self::Custom(model) => model,
                }
            }
        }

        $(impl From<$kind> for Model {
            fn from(model: $kind) -> Self {
                Self::$kind(model)
            }
        })*
    };
}

bigjump_models::with_models!(declare);

impl From<Custom> for Model {
    fn from(model: Custom) -> Self {
        Self::Custom(model)
    }
}

impl Model {
    /// The model's keys and values, with every default spelled out.
    pub fn describe(&self) -> Description {
        bigjump_engine::internal::describe(self)
    }
}

impl AnyModel for Model {
    fn form(&self) -> Form<'_> {
        self.inner().form()
    }

    fn keys(&self) -> Table {
        self.inner().keys()
    }

    fn wording(&self, is_fitted: bool) -> Wording {
        self.inner().wording(is_fitted)
    }

    fn treaty_layers(&self) -> Vec<TreatyLayer> {
        self.inner().treaty_layers()
    }

    fn with_view(&self, view: View) -> Option<Arc<dyn AnyModel>> {
        self.inner().with_view(view)
    }
}

/// Gives a model its simulation, its asymptote and its bounds.
impl std::ops::Deref for Model {
    type Target = dyn TailModel;

    fn deref(&self) -> &Self::Target {
        self.form().tail_model()
    }
}

impl std::fmt::Display for Model {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(&bigjump_report::restate(&self.describe()))
    }
}

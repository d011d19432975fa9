//! The few shapes that methods know. Every model has one of them.

use crate::custom::Custom;
use crate::dependent::Dependent;
use crate::discounted::DiscountedWalk;
use crate::joint::Joint;
use crate::mapped::Mapped;
use crate::model::TailModel;
use crate::modulated::Modulated;
use crate::parts::Parts;
use crate::stationary::Stationary;
use crate::sum::Sum;
use bigjump_dist::PiecewiseLinear;

/// A model as the methods see it.
#[derive(Debug, Clone, Copy)]
pub enum Form<'a> {
    /// A number of independent terms, added up.
    Sum(&'a Sum),
    /// Several sums, added up.
    Parts(&'a Parts),
    /// So many terms, each weighted by a product of factors.
    Discounted(&'a DiscountedWalk),
    /// Steps whose law follows a Markov chain.
    Modulated(&'a Modulated),
    /// The limit of a step that is repeated without end.
    Stationary(&'a Stationary),
    /// A function of several totals of the same claims.
    Joint(&'a Joint),
    /// A total of lines that a copula ties together.
    Dependent(&'a Dependent),
    /// Any function of independent inputs.
    Function(&'a Custom),
    /// A piecewise linear function of another form. Methods see that one instead.
    Mapped(&'a MappedForm),
}

impl<'a> Form<'a> {
    /// Its simulation, bounds, asymptote and tail index.
    pub fn tail_model(self) -> &'a (dyn TailModel + 'static) {
        match self {
            Self::Sum(sum) => sum,
            Self::Parts(parts) => parts,
            Self::Discounted(walk) => walk,
            Self::Modulated(walk) => walk,
            Self::Stationary(limit) => limit,
            Self::Joint(joint) => joint,
            Self::Dependent(lines) => lines,
            Self::Function(function) => function,
            Self::Mapped(mapped) => mapped,
        }
    }

    /// The form under any map.
    pub fn unmapped(self) -> Self {
        if let Self::Mapped(mapped) = self { mapped.inner().as_form() } else { self }
    }
}

impl std::ops::Deref for Form<'_> {
    type Target = dyn TailModel;

    fn deref(&self) -> &Self::Target {
        self.tail_model()
    }
}

/// A piecewise linear function of another form.
pub type MappedForm = Mapped<OwnedForm>;

/// The form of a model with reinsurance, which depends on its treaties.
#[derive(Debug, Clone)]
pub enum OwnedForm {
    Sum(Sum),
    Parts(Parts),
    Joint(Joint),
    Dependent(Dependent),
    Mapped(Box<MappedForm>),
}

impl OwnedForm {
    /// The form as methods see it.
    pub fn as_form(&self) -> Form<'_> {
        match self {
            Self::Sum(sum) => Form::Sum(sum),
            Self::Parts(parts) => Form::Parts(parts),
            Self::Joint(joint) => Form::Joint(joint),
            Self::Dependent(lines) => Form::Dependent(lines),
            Self::Mapped(mapped) => Form::Mapped(mapped),
        }
    }

    /// The form of a `map` of this one's value.
    pub(crate) fn mapped(self, map: &PiecewiseLinear) -> Self {
        match self {
            _ if map.as_linear() == Some(1.0) => self,
            Self::Mapped(first) => first.inner.mapped(&first.map.then(map)),
            inner => Self::Mapped(Box::new(Mapped { inner, map: map.clone() })),
        }
    }
}

impl std::ops::Deref for OwnedForm {
    type Target = dyn TailModel;

    fn deref(&self) -> &Self::Target {
        self.as_form().tail_model()
    }
}

//! Reasons to doubt a result, and the one list of their codes.

/// A reason to doubt a result, with advice.
///
/// ```
/// use bigjump_core::WarningCode;
///
/// let warning = WarningCode::TimeLimit.with("raise the time limit");
/// assert!(warning.is(WarningCode::TimeLimit));
/// assert_eq!(warning.to_string(), "[time-limit] raise the time limit");
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Warning {
    /// A short name that never changes, for programs to match.
    pub code: String,
    /// What was seen and what to do, for people.
    pub message: String,
}

impl Warning {
    /// A warning with a code of the caller's own. For one of ours, see [`WarningCode::with`].
    pub fn new(code: &str, message: impl Into<String>) -> Self {
        Self { code: code.to_owned(), message: message.into() }
    }

    /// This warning about one part of a larger result, with the `place` put before its message.
    #[doc(hidden)]
    pub fn at(&self, place: impl std::fmt::Display) -> Self {
        Self { code: self.code.clone(), message: format!("{place}{}", self.message) }
    }

    /// Adds it to some `warnings`, unless one of them has its code.
    #[doc(hidden)]
    pub fn add_if_new(self, warnings: &mut Vec<Self>) {
        if warnings.iter().all(|earlier| earlier.code != self.code) {
            warnings.push(self);
        }
    }

    /// Whether it has this code.
    pub fn is(&self, code: WarningCode) -> bool {
        self.code == code.name()
    }

    /// Whether it says only that the work fell short of its goal, which the interval already shows.
    #[doc(hidden)]
    pub fn is_about_effort(&self) -> bool {
        use WarningCode::{FewSamples, Interrupted, TimeLimit, Underflow};
        [TimeLimit, Interrupted, FewSamples, Underflow].into_iter().any(|code| self.is(code))
    }

    /// Whether it gives a reason to think that the interval may miss the truth.
    pub fn is_doubt(&self) -> bool {
        !self.is_about_effort()
            && !self.is(WarningCode::InfiniteMean)
            && !self.is(WarningCode::NeverPays)
            && !self.is(WarningCode::PartialFitInterval)
            && !self.is(WarningCode::InfiniteMoment)
    }
}

/// `[code] message`.
impl std::fmt::Display for Warning {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "[{}] {}", self.code, self.message)
    }
}

macro_rules! codes {
    ($($variant:ident: $name:literal, $about:literal;)*) => {
        /// The code of each warning that bigjump gives.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum WarningCode {
            $(#[doc = $about] $variant,)*
        }

        impl WarningCode {
            /// Every code.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The code as results hold it.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

codes! {
    TimeLimit: "time-limit", "Time ran out before the asked error was reached.";
    Interrupted: "interrupted", "The run was interrupted.";
    FewSamples: "few-samples", "An interval needs more samples than were asked for.";
    Underflow: "underflow", "The probability is above 0 but below 1e-300.";
    InfiniteMean: "infinite-mean", "The tail is too heavy for a mean.";
    InfiniteMoment: "infinite-moment", "The tail is too heavy for a variance or a skewness.";
    MethodsDisagree: "methods-disagree", "An unrelated method gives another result.";
    NoHit: "no-hit", "No sample informed the estimate.";
    NoVariance: "no-variance", "Every sample gave the same value.";
    FewWeights: "few-weights", "Few samples carry the estimate.";
    HeavyWeights: "heavy-weights", "The largest weights have a heavy tail.";
    ChainsDisagree: "chains-disagree", "The Markov chains have not mixed.";
    OutsideBound: "outside-bound", "The estimate breaks a known bound.";
    NoSingleJump: "no-single-jump", "Many terms share the event, and the sampler could not adapt to it.";
    NewRoutes: "new-routes", "A search found routes to the event that the sampler could not take in.";
    LatticeLimit: "lattice-limit", "No grid that fits reaches the asked error.";
    LatticeOrder: "lattice-order", "The grids did not converge at their order.";
    TableLimit: "table-limit", "The table of a total is not as accurate as was asked for.";
    StepwiseLimit: "stepwise-limit", "No mesh that fits reaches the asked error.";
    FiniteHorizon: "finite-horizon", "Scenarios of an unending walk were drawn from a long finite one.";
    NeverPays: "never-pays", "A treaty can never pay.";
    TotalsRow: "totals-row", "Rows of totals were left out of the claims.";
    SkippedRow: "skipped-row", "Rows with no amount were left out of the claims.";
    BadRow: "bad-row", "Unreadable rows were left out of the claims.";
    NoId: "no-id", "Rows with no id were each taken for a claim.";
    HiddenRows: "hidden-rows", "Hidden rows of a workbook were read as claims.";
    ZeroFormulas: "zero-formulas", "Formulas that show 0 may never have been calculated.";
    SeveralSheets: "several-sheets", "The claims come from several sheets of a workbook.";
    ShortLine: "short-line", "A line's claims span fewer years than the file's.";
    FewClaims: "few-claims", "Too few claims to tell laws apart.";
    NegativeClaims: "negative-claims", "Some amounts are negative.";
    NotConverged: "not-converged", "The search for a law's parameters failed.";
    PoorFit: "poor-fit", "The best law does not fit the claims.";
    RivalTail: "rival-tail", "A law that fits about as well has another tail.";
    LightTail: "light-tail", "The fitted tail is light.";
    BoundedTail: "bounded-tail", "The fitted tail ends.";
    FewYears: "few-years", "Too few years to fit a count.";
    PartYear: "part-year", "A year is only partly covered.";
    EmptyYears: "empty-years", "Some years have no claim.";
    CountTrend: "count-trend", "The yearly counts rise or fall.";
    LowerEdge: "lower-edge", "The claims start abruptly, as if smaller ones were never recorded.";
    PileAtTop: "pile-at-top", "Many of the largest claims are equal, as at a limit.";
    SizeTrend: "size-trend", "The sizes rise or fall over the years.";
    ThinLastYears: "thin-last-years", "The last years have few claims, as if some are yet to be reported.";
    Reversal: "reversal", "A negative claim cancels a positive one.";
    BelowReporting: "below-reporting", "Claims below the reporting threshold were left out.";
    ImplausibleTotals: "implausible-totals", "The model makes the observed totals very unlikely.";
    PartialFitInterval: "partial-fit-interval", "The interval for the error of the fit is incomplete or absent.";
    FitNotShown: "fit-not-shown", "A report cannot show the model's fit.";
}

impl WarningCode {
    /// A warning with this code.
    pub fn with(self, message: impl Into<String>) -> Warning {
        Warning::new(self.name(), message)
    }
}

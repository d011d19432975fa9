//! The models that users name. Each has one file here and one line below.

/// Hands the list of models to the macro `$then`, so that no other crate need repeat it.
#[doc(hidden)]
#[macro_export]
macro_rules! with_models {
    ($then:ident) => {
        $then! {
            Sum in sum: "A fixed or random number of terms, added up.";
            Recurrence in recurrence: "X = factor X + size.";
            Ruin in ruin: "Ruin with risky investments.";
            Modulated in modulated: "A Markov-modulated walk.";
            Queue in queue: "The stationary wait in an M/G/1 queue.";
            Surplus in surplus: "The greatest deficit ever in the Cramer-Lundberg model.";
            Perpetuity in perpetuity: "The stationary law of X = factor X + size.";
            UltimateRuin in ultimate_ruin: "Ruin at any time, with risky investments.";
            RenewalQueue in renewal_queue: "The stationary wait in a G/G/1 queue.";
            RenewalSurplus in renewal_surplus: "The greatest deficit ever in Sparre Andersen's model.";
            Portfolio in portfolio: "The total of several lines: independent, under a common shock or under a copula.";
            Reinsured in reinsured: "The net, ceded or gross total of claims under reinsurance.";
            LargestOfSum in largest_of_sum: "The largest single claim of a sum.";
            LargestOfPortfolio in largest_of_portfolio: "The largest single claim of a portfolio.";
        }
    };
}

macro_rules! declare {
    ($($model:ident in $module:ident: $about:literal;)*) => {$(
        mod $module;
        pub use $module::$model;
    )*};
}

with_models!(declare);

//! The methods by name. Each has one line here, and one file under `methods/`.

/// Hands the list of methods to the macro `$then`.
macro_rules! with_methods {
    ($then:ident) => {
        $then! {
            Lattice, a Solver in lattice: "lattice", "Deterministic convolution, for sums and modulated walks";
            Conditional, a Sampler in conditional: "conditional", "Conditional Monte Carlo (Asmussen and Kroese), for sums and walks with an end";
            Mcmc, a Sampler in mcmc: "mcmc", "Markov chain Monte Carlo (Gudmundsson and Hult), for sums, recurrences and ruin";
            Mixture, a Sampler in mixture: "mixture", "Forced jumps (Dupuis, Leder and Wang; Blanchet, Hult and Leder), for sums and recurrences";
            StateDependent, a Sampler in state_dependent: "state-dependent", "State-dependent sampling (Blanchet and Li), for sums";
            Decomposition, a Sampler in decomposition: "decomposition", "Dominant and residual parts (Murthy, Juneja and Blanchet), for walks";
            Tilt, a Sampler in tilt: "tilt", "Exponential tilting, for sums with light tails";
            Crude, a Sampler in crude: "crude", "Plain simulation, for common events";
            Stepwise, a Solver in stepwise: "stepwise", "Deterministic recursion, for recurrences, ruin and any arrivals";
            Adaptive, a Sampler in adaptive: "adaptive", "Importance sampling from a learnt mixture, for copulas and a user's own function";
            Splitting, a Sampler in splitting: "splitting", "Multilevel splitting, a slow check on `adaptive`";
        }
    };
}

pub(crate) use with_methods;

macro_rules! declare {
    ($($variant:ident, a $family:ident in $module:ident: $name:literal, $about:literal;)*) => {
        /// A way to compute a tail. It parses from its name.
        ///
        /// ```
        /// use bigjump_engine::Method;
        ///
        /// assert_eq!("State dependent".parse::<Method>()?, Method::StateDependent);
        /// # Ok::<(), bigjump_engine::Error>(())
        /// ```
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
        }
    };
}

with_methods!(declare);

impl std::fmt::Display for Method {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(self.name())
    }
}

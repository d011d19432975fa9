//! The built-in laws of sizes, one a file.

crate::registry::register! { crate::Size, crate::SizeLaw, f64;
    constant::Constant,
    exponential::Exponential,
    gamma::Gamma,
    lognormal::Lognormal,
    lomax::Lomax,
    pareto::Pareto,
    pareto_laplace::ParetoLaplace,
    symmetric_lomax::SymmetricLomax,
    weibull::Weibull,
}

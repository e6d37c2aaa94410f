//! A signal as coloured noise: each sample is a weighted sum of those before it, plus a surprise.

const ORDER: usize = 4;
/// White noise added to the fit, as a share of the power. It keeps a pure tone's model stable.
const LOADING: f64 = 1e-3;

#[derive(Clone, Debug)]
pub struct Autoregression {
    /// For the samples before, the latest first.
    weights: [f64; ORDER],
    /// Of the surprise.
    pub variance: f64,
}

impl Autoregression {
    /// By the Levinson-Durbin recursion, on a signal with no bias. `None` if it is short or silent.
    pub fn fit(samples: &[f32]) -> Option<Self> {
        if samples.len() < 4 * ORDER {
            return None;
        }
        let covariance: [f64; ORDER + 1] = std::array::from_fn(|lag| {
            let products = samples
                .iter()
                .zip(&samples[lag..])
                .map(|(&a, &b)| f64::from(a) * f64::from(b));
            products.sum::<f64>() / samples.len() as f64
        });
        let mut variance = covariance[0] * (1.0 + LOADING);
        let mut weights = [0.0; ORDER];
        for order in 0..ORDER {
            let known: f64 = (0..order)
                .map(|at| weights[at] * covariance[order - at])
                .sum();
            let reflection = (covariance[order + 1] - known) / variance;
            let earlier = weights;
            for at in 0..order {
                weights[at] -= reflection * earlier[order - 1 - at];
            }
            weights[order] = reflection;
            variance *= 1.0 - reflection * reflection;
        }
        variance.is_normal().then_some(Self { weights, variance })
    }

    /// What is expected to follow `past`.
    pub fn predict(&self, past: &[f32]) -> f64 {
        let terms = past.iter().rev().zip(self.weights);
        terms
            .map(|(&sample, weight)| f64::from(sample) * weight)
            .sum()
    }

    /// Up to a constant.
    pub fn log_likelihood(&self, samples: &[f32], at: usize) -> f64 {
        let surprise = f64::from(samples[at]) - self.predict(&samples[..at]);
        -(self.variance.ln() + surprise * surprise / self.variance) / 2.0
    }
}

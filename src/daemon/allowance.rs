//! Rations what a flapping fault could otherwise write without end.

pub struct Allowance {
    burst: f64,
    per_s: f64,
    left: f64,
    counted_s: f64,
}

impl Allowance {
    /// `burst` at once, and after that `per_s` a second.
    pub const fn new(burst: f64, per_s: f64) -> Self {
        Self {
            burst,
            per_s,
            left: burst,
            counted_s: f64::NEG_INFINITY,
        }
    }

    /// Takes one, if there is one.
    pub fn spend(&mut self, now_s: f64) -> bool {
        let since_s = now_s - std::mem::replace(&mut self.counted_s, now_s);
        self.left = self.burst.min(self.left + since_s.max(0.0) * self.per_s);
        let allowed = self.left >= 1.0;
        self.left -= f64::from(allowed);
        allowed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_gets_the_burst_and_then_the_rate() {
        let mut allowance = Allowance::new(60.0, 0.5);
        let mut flood = |now_s| (0..1000).filter(|_| allowance.spend(now_s)).count();
        assert_eq!([flood(3.0), flood(13.0), flood(9000.0)], [60, 5, 60]);
    }
}

//! A small dense simplex in floats. Nothing that it finds is trusted: its weights only say which rows to add up.

const TOLERANCE: f64 = 1e-9;

/// Rows by their positions, each with a weight.
pub(super) type Weights = Vec<(usize, f64)>;

/// The variables are the columns, and then one for the value of each row.
pub(super) struct LinearProgram {
    columns: usize,
    /// Each basic variable in terms of those that are not.
    tableau: Vec<Vec<f64>>,
    basic: Vec<usize>,
    nonbasic: Vec<usize>,
    limits: Vec<[f64; 2]>,
    pub values: Vec<f64>,
    pub work: u64,
}

impl LinearProgram {
    /// `limits` has the columns' and then the rows'.
    pub(super) fn new(tableau: Vec<Vec<f64>>, limits: Vec<[f64; 2]>) -> Self {
        let columns = limits.len() - tableau.len();
        let mut values: Vec<f64> =
            limits[..columns].iter().map(|&[low, high]| low.max(0.0).min(high)).collect();
        for row in &tableau {
            values.push(row.iter().zip(&values).map(|(a, x)| a * x).sum());
        }
        let basic = (columns..limits.len()).collect();
        Self { columns, tableau, basic, nonbasic: (0..columns).collect(), limits, values, work: 0 }
    }

    /// 1 for a variable that is too low, and -1 for one that is too high.
    fn breach(&self, variable: usize) -> f64 {
        let [low, high] = self.limits[variable];
        f64::from(self.values[variable] < low - TOLERANCE)
            - f64::from(self.values[variable] > high + TOLERANCE)
    }

    /// Finds values within the limits, or else weights under which the rows clash.
    pub(super) fn solve(&mut self) -> Result<(), Weights> {
        let weights = self.climb(&|this, variable| this.breach(variable));
        if self.basic.iter().all(|&variable| self.breach(variable) == 0.0) {
            return Ok(());
        }
        Err(weights.unwrap_or_default())
    }

    /// From values within the limits, the weights of the rows that stop a cost of the columns from rising.
    pub(super) fn maximise(&mut self, costs: &[f64]) -> Option<Weights> {
        self.climb(&|_, variable| costs.get(variable).copied().unwrap_or(0.0))
    }

    fn climb(&mut self, cost: &dyn Fn(&Self, usize) -> f64) -> Option<Weights> {
        for _ in 0..20 + 3 * self.limits.len() {
            let mut gains: Vec<f64> = self.nonbasic.iter().map(|&it| cost(self, it)).collect();
            let mut weights = Weights::new();
            for (row, &variable) in self.tableau.iter().zip(&self.basic) {
                let cost = cost(self, variable);
                if cost != 0.0 {
                    weights.extend(variable.checked_sub(self.columns).map(|row| (row, cost)));
                    for (gain, entry) in gains.iter_mut().zip(row) {
                        *gain += cost * entry;
                    }
                }
            }
            self.work += 4 * self.limits.len() as u64;
            let can_move = |&at: &usize| {
                let variable = self.nonbasic[at];
                let room =
                    self.limits[variable][usize::from(gains[at] > 0.0)] - self.values[variable];
                gains[at].abs() > TOLERANCE && room * gains[at].signum() > 1e-13
            };
            let best = (0..self.columns)
                .filter(can_move)
                .max_by(|&a, &b| gains[a].abs().total_cmp(&gains[b].abs()));
            let Some(entering) = best else {
                for (&variable, gain) in self.nonbasic.iter().zip(gains) {
                    weights.extend(variable.checked_sub(self.columns).map(|row| (row, -gain)));
                }
                weights.retain(|(_, weight)| weight.abs() > 1e-11);
                return Some(weights);
            };
            self.step(entering, gains[entering].signum())?;
        }
        None
    }

    /// Moves a variable until some limit stops it, unless none does.
    fn step(&mut self, entering: usize, direction: f64) -> Option<()> {
        let variable = self.nonbasic[entering];
        let own = direction
            * (self.limits[variable][usize::from(direction > 0.0)] - self.values[variable]);
        let mut stops = Vec::new();
        for (at, &basic) in self.basic.iter().enumerate() {
            let rate = direction * self.tableau[at][entering];
            let breach = self.breach(basic);
            if rate.abs() > TOLERANCE && breach * rate >= 0.0 {
                let side = usize::from((rate > 0.0) == (breach == 0.0));
                stops.push((
                    at,
                    ((self.limits[basic][side] - self.values[basic]) / rate).max(0.0),
                    rate.abs(),
                ));
            }
        }
        // Of the stops that all but tie, the steepest is the safest to pivot on, as Harris saw.
        let most = stops.iter().map(|stop| stop.1 + 0.1 * TOLERANCE / stop.2).fold(own, f64::min);
        let stop = stops
            .into_iter()
            .filter(|stop| stop.1 <= most && most < own)
            .max_by(|a, b| a.2.total_cmp(&b.2));
        let distance =
            Some(stop.map_or(own, |stop| stop.1)).filter(|it| it.is_finite())? * direction;
        self.values[variable] += distance;
        for (row, &basic) in self.tableau.iter().zip(&self.basic) {
            self.values[basic] += distance * row[entering];
        }
        if let Some((row, ..)) = stop {
            self.pivot(row, entering);
        }
        Some(())
    }

    fn pivot(&mut self, row: usize, column: usize) {
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);
        let mut solved = std::mem::take(&mut self.tableau[row]);
        let scale = -1.0 / std::mem::replace(&mut solved[column], -1.0);
        for entry in &mut solved {
            *entry *= scale;
        }
        for other in self.tableau.iter_mut().filter(|other| !other.is_empty()) {
            let factor = std::mem::take(&mut other[column]);
            if factor.abs() > 1e-15 {
                self.work += self.columns as u64 / 2;
                for (entry, addend) in other.iter_mut().zip(&solved) {
                    *entry += factor * addend;
                }
            }
        }
        self.tableau[row] = solved;
    }
}

//! Rounds a fractional point to a solution, so that the tree has an incumbent to prune with.

use super::greedy;
use super::request::Request;
use super::worker::Worker;
use crate::Stop;

const QUICK_ATTEMPTS: usize = 5;
/// Each check reads the pool. One thorough rounding reads at most so many of its bytes.
const THOROUGH_BYTES: usize = 1 << 31;

impl Worker<'_, '_> {
    /// Rounds greedily, and a few times more if the result is rejected.
    pub async fn round_quickly(&mut self, point: &[f64]) -> Result<(), Stop> {
        let (mut chosen, prices) = self.start_and_prices(point);
        for _ in 0..QUICK_ATTEMPTS {
            self.program.watch.poll()?;
            match greedy::repair(&self.program.pool, &chosen, &prices) {
                Some(repaired) if self.offer(&repaired).await => chosen = repaired,
                _ => break,
            }
        }
        Ok(())
    }

    /// Rounds to a solution however few constraints are known, which takes many checks.
    pub async fn round_thoroughly(&mut self, point: &[f64]) -> Result<(), Stop> {
        let (chosen, prices) = self.start_and_prices(point);
        self.complete_and_trim(chosen, &prices).await
    }

    /// Makes the best of the caller's own guess, if it has one.
    pub async fn try_guess(&mut self) -> Result<(), Stop> {
        let reply = self.caller.ask(Request::Guess { work: self.program.work() }).await;
        let Some(guess) = reply.choice else { return Ok(()) };
        let prices = self.program.costs.floats().to_vec();
        self.complete_and_trim(guess, &prices).await
    }

    /// Adds variables until the choice is a solution, and then drops each that it can do without.
    async fn complete_and_trim(
        &mut self,
        mut chosen: Vec<bool>,
        prices: &[f64],
    ) -> Result<(), Stop> {
        let mut checks = THOROUGH_BYTES / (self.program.pool.bytes() + 64 * chosen.len());
        while !self.check(&chosen).await {
            self.program.watch.poll()?;
            match greedy::extend(&self.program.pool, &chosen, prices) {
                Some(more) if checks > 0 => (chosen, checks) = (more, checks - 1),
                _ => return Ok(()),
            }
        }
        for variable in greedy::spare(&self.program.pool, &chosen, prices).into_iter().take(checks)
        {
            self.program.watch.poll()?;
            if self.queue.most().is_none() {
                break;
            }
            chosen[variable] = false;
            chosen[variable] = !self.check(&chosen).await;
        }
        Ok(())
    }

    /// The variables that are nearly 1, and prices that favour the others by their values.
    fn start_and_prices(&self, point: &[f64]) -> (Vec<bool>, Vec<f64>) {
        let costs = self.program.costs.floats().iter().zip(point);
        let prices = costs.map(|(cost, value)| cost / (value + 0.01));
        (point.iter().map(|&value| value > 0.9).collect(), prices.collect())
    }
}

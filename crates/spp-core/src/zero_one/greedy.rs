//! Completes a choice so that it meets the rows that are awake.

use std::collections::BinaryHeap;

use super::pool::Pool;

/// Adds the variable that covers most for its price until all rows are met, and then drops what
/// is spare, dearest first. A variable with an infinite price is never added.
pub(super) fn complete(pool: &Pool, start: &[bool], prices: &[f64]) -> Option<Vec<bool>> {
    let mut chosen = start.to_vec();
    let mut missing: Vec<i128> = (0..pool.len()).map(|row| pool.row(row).least.into()).collect();
    let count = |missing: &mut [i128], variable: usize, sign: i128| {
        for mention in pool.mentions(variable) {
            missing[mention.row as usize] -= sign * i128::from(mention.gain);
        }
    };
    // The bits of a float that is not negative sort as the float does.
    let worth = |missing: &[i128], variable: usize| {
        let open = pool.mentions(variable).iter().filter(|m| missing[m.row as usize] > 0);
        let covered = open.map(|mention| match missing[mention.row as usize] as u64 {
            rest if rest < mention.gain => mention.share * (rest as f32 / mention.gain as f32),
            _ => mention.share,
        });
        let covered = f64::from(covered.sum::<f32>());
        (covered > 0.0).then(|| ((covered / (prices[variable] + 1e-9)).to_bits(), variable))
    };
    (0..chosen.len()).filter(|&at| chosen[at]).for_each(|at| count(&mut missing, at, 1));
    let offered = (0..chosen.len()).filter(|&at| !chosen[at] && prices[at].is_finite());
    let mut queue: BinaryHeap<_> = offered.filter_map(|at| worth(&missing, at)).collect();
    // A variable's worth only falls, so an entry that is still the best when renewed is the best.
    while let Some((_, variable)) = queue.pop() {
        match worth(&missing, variable) {
            Some(renewed) if queue.peek().is_some_and(|next| *next > renewed) => {
                queue.push(renewed)
            }
            Some(_) => {
                chosen[variable] = true;
                count(&mut missing, variable, 1);
            }
            None => {}
        }
    }
    if missing.iter().any(|&rest| rest > 0) {
        return None;
    }
    let mut dearest: Vec<usize> = (0..chosen.len()).filter(|&at| chosen[at]).collect();
    dearest.sort_by(|&a, &b| prices[b].total_cmp(&prices[a]));
    for variable in dearest {
        let mut mentions = pool.mentions(variable).iter();
        if mentions.all(|mention| missing[mention.row as usize] + i128::from(mention.gain) <= 0) {
            chosen[variable] = false;
            count(&mut missing, variable, -1);
        }
    }
    Some(chosen)
}

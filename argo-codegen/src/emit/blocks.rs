//! The index of each block key in each operation.
//!
//! A fragment's codec has its block indices built in, so operations can share it only if they give
//! its keys the same ones. The indices never show in a message.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use crate::graphql::library::Library;
use crate::plan::wire::Plan;

/// Every wire schema begins with this many keys, in a fixed order.
pub(super) const FIXED: usize = 4;
/// A reader needs an allocation for any more than this.
const NEAR: usize = 8;

/// For each plan, the key at each index, or `""` where there is none.
pub(super) fn order<'a>(library: &Library, plans: &'a [Plan<'a>]) -> Vec<Vec<&'a str>> {
    let natural: Vec<Vec<_>> =
        plans.iter().map(|plan| plan.schema.block_keys().collect()).collect();
    let shares = |plan: &Plan<'_>| !library.used_by(&plan.operation.body.selections).is_empty();
    let shares: Vec<_> = plans.iter().map(shares).collect();
    let sharing = natural.iter().zip(&shares).filter(|(_, shares)| **shares);
    let agreed = agree(&sharing.map(|(keys, _)| &keys[FIXED..]).collect::<Vec<_>>());
    let place =
        |(keys, shares): (Vec<&'a str>, bool)| if shares { place(&keys, &agreed) } else { keys };
    natural.into_iter().zip(shares).map(place).collect()
}

/// Gives each key the lowest index that is free in all its operations, the commonest key first.
fn agree<'a>(operations: &[&[&'a str]]) -> HashMap<&'a str, usize> {
    let (mut keys, mut users) = (Vec::new(), HashMap::<_, Vec<usize>>::new());
    for (operation, its_keys) in operations.iter().enumerate() {
        for &key in *its_keys {
            let users = users.entry(key).or_default();
            keys.extend(users.is_empty().then_some(key));
            users.push(operation);
        }
    }
    keys.sort_by_key(|key| Reverse(users[key].len()));
    let mut taken = HashSet::new();
    let assign = |key| {
        let is_free =
            |&index: &usize| users[key].iter().all(|&user| !taken.contains(&(user, index)));
        let index = (FIXED..).find(is_free).unwrap_or_default();
        taken.extend(users[key].iter().map(|&user| (user, index)));
        (key, index)
    };
    keys.into_iter().map(assign).collect()
}

/// Puts one operation's keys at their agreed indices, unless that would cost it the allocation.
fn place<'a>(keys: &[&'a str], agreed: &HashMap<&str, usize>) -> Vec<&'a str> {
    let (kept, moved): (Vec<&str>, Vec<&str>) =
        keys[FIXED..].iter().partition(|&key| keys.len() > NEAR || agreed[key] < NEAR);
    let mut placed = keys[..FIXED].to_vec();
    for key in kept {
        placed.resize(placed.len().max(agreed[key] + 1), "");
        placed[agreed[key]] = key;
    }
    for key in moved {
        match placed.iter_mut().find(|slot| slot.is_empty()) {
            Some(slot) => *slot = key,
            None => placed.push(key),
        }
    }
    placed
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_operation_stays_within_the_near_blocks() {
        let large = ["1", "2", "3", "4", "A", "B", "C", "D", "E", "F"];
        let agreed = agree(&[&large[FIXED..], &large[FIXED..], &large[FIXED..9]]);
        assert_eq!(place(&large, &agreed), large);
        assert_eq!(place(&["1", "2", "3", "4", "C"], &agreed)[FIXED..], ["", "", "C"]);
        assert_eq!(place(&["1", "2", "3", "4", "F", "B"], &agreed)[FIXED..], ["F", "B"]);
    }
}

//! From the groups that elements are in to one tag for each element.

use std::collections::{BTreeMap, BTreeSet};

use super::Warning;
use super::listing::{Legend, Membership};
use crate::{Group, Groups, Tag, UNTAGGED};

/// The tags that are not taken, from the last that is.
pub(super) fn free_tags(taken: &BTreeSet<Tag>) -> impl Iterator<Item = Tag> {
    let last = taken.last().map_or(0, |&last| last.max(0));
    (last..=Tag::MAX).chain(1..last).filter(|tag| *tag != UNTAGGED && !taken.contains(tag))
}

/// The tag of each element, and the groups that these tags make up.
///
/// An element in one group has its number as tag. Combinations get the numbers after the last group's.
pub(super) fn assign(
    members: &[Membership],
    legend: Legend,
    warnings: &mut Vec<Warning>,
) -> (Vec<Tag>, Groups) {
    let Legend { mut names, declared } = legend;
    let combinations: BTreeSet<&[Tag]> = members.chunk_by(PartialEq::eq).map(|run| &run[0][..]).collect();
    let mut taken: BTreeSet<Tag> = combinations.iter().copied().flatten().copied().collect();
    taken.extend(declared.iter().map(|group| group.number));
    let mut free = free_tags(&taken);

    let mut declared_for: BTreeMap<Tag, Vec<Tag>> = BTreeMap::new();
    for Group { number, name, tags } in declared {
        names.extend(name.map(|name| (number, name)));
        tags.into_iter().for_each(|tag| declared_for.entry(tag).or_default().push(number));
    }
    let mut tag_of = BTreeMap::new();
    let mut tags_in: BTreeMap<Tag, BTreeSet<Tag>> = BTreeMap::new();
    for combination in combinations {
        let labels = if combination.is_empty() { &[UNTAGGED] } else { combination };
        let tag = match *labels {
            [only] => only,
            _ => free.next().expect("a file has fewer groups than there are tags"),
        };
        tag_of.insert(combination, tag);
        for label in labels {
            for &number in declared_for.get(label).map_or(std::slice::from_ref(label), Vec::as_slice) {
                tags_in.entry(number).or_default().insert(tag);
            }
        }
    }
    let groups = tags_in.into_iter().map(|(number, tags)| Group {
        number,
        name: names.remove(&number).filter(|name| !name.is_empty()),
        tags: tags.into_iter().collect(),
    });
    let groups = Groups(groups.collect());
    warnings.extend(names.into_values().map(|name| Warning::EmptyGroup { name }));
    (members.iter().map(|groups| tag_of[&groups[..]]).collect(), groups)
}

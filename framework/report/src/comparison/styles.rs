//! Telling cases apart: one swept key by colour, another by marker, a third by dash.

use super::distinct;
use crate::Case;
use crate::figure::{GREY, Style};

pub(super) struct Styles<'a> {
    cases: &'a [&'a Case],
    /// The keys that vary, each with its values, most values first.
    keys: Vec<(&'a str, Vec<&'a str>)>,
    /// Whether every case sets the keys, they tell the cases apart, and there are styles enough.
    by_key: bool,
}

impl<'a> Styles<'a> {
    pub fn new(cases: &'a [&'a Case], keys: &[&'a str]) -> Self {
        let values = |key| distinct(cases.iter().map(|case| case.setting(key)));
        let mut keys: Vec<_> =
            keys.iter().map(|&key| (key, values(key))).filter(|(_, v)| v.len() > 1).collect();
        keys.sort_by_key(|(_, values)| std::cmp::Reverse(values.len()));
        let combinations =
            cases.iter().map(|case| keys.iter().map(|(key, _)| case.setting(key)).collect::<Vec<_>>());
        let room = [Style::COLOURS, Style::MARKERS, Style::DASHES];
        let by_key = (1..=room.len()).contains(&keys.len())
            && keys.iter().zip(room).all(|((_, values), room)| values.len() <= room && !values.contains(&""))
            && distinct(combinations).len() == cases.len();
        Self { cases, keys, by_key }
    }

    pub fn of_case(&self, case: usize) -> Style {
        if !self.by_key {
            return Style::nth(case);
        }
        let index = |(key, values): &(&str, Vec<&str>)| {
            values.iter().take_while(|&&value| value != self.cases[case].setting(key)).count()
        };
        self.of_values(&self.keys.iter().map(index).collect::<Vec<_>>())
    }

    /// The legend of a chart that shows the given cases.
    pub fn legend(&self, shown: &[usize]) -> Vec<Vec<(String, Style)>> {
        if !self.by_key {
            return vec![
                shown.iter().map(|&case| (self.cases[case].label.clone(), self.of_case(case))).collect(),
            ];
        }
        let group = |(channel, (key, values)): (usize, &(&str, Vec<&str>))| {
            let is_shown = |value: &str| shown.iter().any(|&case| self.cases[case].setting(key) == value);
            let values = values.iter().enumerate().filter(|(_, value)| is_shown(value));
            values
                .map(|(index, value)| (format!("{} = {value}", self.short(key)), self.sample(channel, index)))
                .collect()
        };
        self.keys.iter().enumerate().map(group).collect()
    }

    fn of_values(&self, indices: &[usize]) -> Style {
        match *indices {
            [colour, marker, dash] => Style::new(colour, marker, dash),
            [colour, marker] if self.keys[1].1.len() <= Style::DASHES => Style::new(colour, marker, marker),
            [colour, marker] => Style::new(colour, marker, 0),
            _ => Style::nth(indices[0]),
        }
    }

    /// The style that shows one key's value and nothing of the other keys.
    fn sample(&self, channel: usize, index: usize) -> Style {
        let mut indices = vec![0; self.keys.len()];
        indices[channel] = index;
        let style = self.of_values(&indices);
        match channel {
            0 if self.keys.len() == 1 => style,
            0 => Style { marker: None, width: 3.5, ..style },
            1 => Style { colour: GREY, ..style },
            _ => Style { colour: GREY, marker: None, ..style },
        }
    }

    /// `eps` for `constants.eps` and `selection` for `selection.plugin`, unless that is ambiguous.
    fn short<'k>(&self, key: &'k str) -> &'k str {
        fn last_word(key: &str) -> &str {
            key.trim_end_matches(".plugin").rsplit('.').next().unwrap_or(key)
        }
        let alike = self.keys.iter().filter(|(other, _)| last_word(other) == last_word(key));
        if alike.count() == 1 { last_word(key) } else { key }
    }
}

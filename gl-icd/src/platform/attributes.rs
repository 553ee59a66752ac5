//! Attribute lists, and matching configs against them.

pub const DONT_CARE: i32 = -1;

/// Name and value pairs from the caller. A later pair overrides an earlier one.
#[derive(Default)]
pub struct Attributes(pub Vec<(i32, i32)>);

/// # Safety
/// As for [`Attributes::read`].
unsafe fn pairs<T: Copy + TryInto<i64>>(list: *const T, end: i32) -> impl Iterator<Item = (i32, i32)> {
    // SAFETY: only indices up to the terminator are read.
    let at = move |index: usize| unsafe { list.add(index).read() }.try_into().map_or(0, |word: i64| word as i32);
    (0..)
        .step_by(2)
        .take_while(move |&index| !list.is_null() && at(index) != end)
        .map(move |index| (at(index), at(index + 1)))
}

impl Attributes {
    /// # Safety
    /// `list` is null, or holds pairs and then `end`.
    pub unsafe fn read<T: Copy + TryInto<i64>>(list: *const T, end: i32) -> Self {
        // SAFETY: the caller's promise.
        Self(unsafe { pairs(list, end) }.collect())
    }

    /// The error is the first name that is not among `known`. The list is read no further than that pair.
    ///
    /// # Safety
    /// As for [`Self::read`].
    pub unsafe fn read_known<T: Copy + TryInto<i64>>(list: *const T, end: i32, known: &[i32]) -> Result<Self, i32> {
        // SAFETY: the caller's promise.
        unsafe { pairs(list, end) }
            .map(|pair| known.contains(&pair.0).then_some(pair).ok_or(pair.0))
            .collect::<Result<_, _>>()
            .map(Self)
    }

    pub fn get(&self, name: i32) -> Option<i32> {
        self.0.iter().rev().find(|pair| pair.0 == name).map(|pair| pair.1)
    }

    /// For an attribute with two values, of which the first is the default. Nothing if it has another.
    pub fn is_second_of(&self, name: i32, values: [i32; 2]) -> Option<bool> {
        let value = self.get(name).unwrap_or(values[0]);
        values.contains(&value).then_some(value == values[1])
    }

    pub fn first_unknown(&self, known: &[i32]) -> Option<i32> {
        self.0.iter().map(|pair| pair.0).find(|name| !known.contains(name))
    }

    pub fn has_only(&self, known: &[i32]) -> bool {
        self.first_unknown(known).is_none()
    }

    /// Whether a positive amount is asked for, which is what makes a size count in sorting.
    pub fn wants(&self, name: i32) -> bool {
        self.get(name).is_some_and(|value| value > 0)
    }
}

#[derive(Clone, Copy)]
pub enum Rule {
    Exact,
    AtLeast,
    Mask,
    Ignore,
}

/// An attribute of configs: its name, how it is matched, the value that is asked for by default, and its value.
pub struct Property<C>(pub i32, pub Rule, pub i32, pub fn(&C) -> i32);

pub fn value<C>(properties: &[Property<C>], config: &C, name: i32) -> Option<i32> {
    properties.iter().find(|property| property.0 == name).map(|property| property.3(config))
}

pub fn matches<C>(properties: &[Property<C>], config: &C, wanted: &Attributes) -> bool {
    properties.iter().all(|&Property(name, rule, default, value)| match (wanted.get(name).unwrap_or(default), rule) {
        (DONT_CARE, _) | (_, Rule::Ignore) => true,
        (wanted, Rule::Exact) => value(config) == wanted,
        (wanted, Rule::AtLeast) => value(config) >= wanted,
        (wanted, Rule::Mask) => value(config) & wanted == wanted,
    })
}

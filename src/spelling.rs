//! Guessing which name a misspelt one was meant to be.

/// Comparing names takes the product of their lengths.
const LONGEST_COMPARED: usize = 64;

/// The candidate that the fewest slips of the finger turn into `name`, if they are few enough.
pub fn nearest<'n>(name: &str, candidates: impl IntoIterator<Item = &'n str>) -> Option<&'n str> {
    let is_word = |name: &str| name.starts_with(|c: char| c.is_alphabetic() || c == '_');
    if !is_word(name) || name.len() > LONGEST_COMPARED {
        return None;
    }
    let (allowed, lower) = ((name.len() / 3).min(3), name.to_lowercase());
    let close = (candidates.into_iter())
        .filter(|other| is_word(other) && other.len().abs_diff(name.len()) <= allowed)
        .map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other));
    close.filter(|&(distance, _)| distance <= allowed).min().map(|(_, other)| other)
}

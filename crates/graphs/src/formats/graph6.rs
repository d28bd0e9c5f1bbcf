//! nauty's graph6, sparse6 and digraph6: a graph on one line, six bits to a character.

use super::draft::Draft;
use crate::error::GraphError;
use crate::graph::check_size;

const HEADERS: [&str; 3] = [">>graph6<<", ">>sparse6<<", ">>digraph6<<"];

#[derive(Clone, Copy, PartialEq)]
enum Variant {
    Dense,
    Sparse,
    Directed,
}

/// A line, split into its parts.
struct Encoded<'a> {
    variant: Variant,
    nodes: u64,
    data: &'a [u8],
}

impl<'a> Encoded<'a> {
    fn of(line: &'a str) -> Option<Self> {
        let line = HEADERS
            .iter()
            .find_map(|header| line.strip_prefix(header))
            .unwrap_or(line);
        let (variant, bytes) = match line.as_bytes() {
            [b':', rest @ ..] => (Variant::Sparse, rest),
            [b'&', rest @ ..] => (Variant::Directed, rest),
            all => (Variant::Dense, all),
        };
        bytes
            .iter()
            .all(|byte| (63..=126).contains(byte))
            .then_some(())?;
        let (size, data) = match bytes {
            [126, 126, rest @ ..] => rest.split_at_checked(6)?,
            [126, rest @ ..] => rest.split_at_checked(3)?,
            _ => bytes.split_at_checked(1)?,
        };
        let nodes = size
            .iter()
            .fold(0, |number, byte| number << 6 | u64::from(byte - 63));
        let n = u128::from(nodes);
        let is_whole = match variant {
            Variant::Dense => (n * n.saturating_sub(1) / 2).div_ceil(6) == data.len() as u128,
            Variant::Directed => (n * n).div_ceil(6) == data.len() as u128,
            Variant::Sparse => true,
        };
        is_whole.then_some(Self {
            variant,
            nodes,
            data,
        })
    }

    fn bits(&self) -> impl Iterator<Item = bool> {
        self.data
            .iter()
            .flat_map(|byte| (0..6).rev().map(move |bit| (byte - 63) >> bit & 1 == 1))
    }

    /// Each group of bits says whether to go on to the next node, and then names a node: a later
    /// one to jump to, or an earlier one to join.
    fn sparse_edges(&self) -> impl Iterator<Item = (u32, u32)> {
        let width = (u64::BITS - self.nodes.saturating_sub(1).leading_zeros()).max(1);
        let mut bits = self.bits();
        let mut current = 0;
        std::iter::from_fn(move || {
            loop {
                current += u64::from(bits.next()?);
                let other = (0..width)
                    .try_fold(0, |number, _| Some(number << 1 | u64::from(bits.next()?)))?;
                if other >= self.nodes || current >= self.nodes {
                    return None;
                } else if other <= current {
                    return Some((other as u32, current as u32));
                }
                current = other;
            }
        })
    }
}

fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..)
        .zip(text.lines().map(str::trim))
        .filter(|(_, line)| !line.is_empty() && !HEADERS.contains(line))
}

pub(super) fn is_marked(text: &str) -> bool {
    let is_graph = |(_, line): (usize, &str)| line.len() > 1 && Encoded::of(line).is_some();
    HEADERS
        .iter()
        .any(|header| text.trim_start().starts_with(header))
        || lines(text).next().is_some() && lines(text).all(is_graph)
}

pub(super) fn read(text: &str) -> Result<Draft, GraphError> {
    let mut lines = lines(text);
    let (line, first) = lines.next().unwrap_or((1, ""));
    let Some(encoded) = Encoded::of(first) else {
        let remedy = "fetch the file again if it is cut short";
        return Err(
            GraphError::new("this is no whole graph in graph6 or sparse6", remedy).at(line),
        );
    };
    if let Some((line, _)) = lines.next() {
        return Err(Draft::second_graph(line));
    }
    let mut draft = Draft::announced(encoded.nodes.into(), 0, line)?;
    let n = draft.nodes as u32;
    let set = |places: &mut dyn Iterator<Item = (u32, u32)>| {
        check_size(0, encoded.bits().filter(|&bit| bit).count() as u128)?;
        Ok(places
            .zip(encoded.bits())
            .filter_map(|(place, bit)| bit.then_some(place))
            .collect())
    };
    draft.edges = match encoded.variant {
        Variant::Dense => set(&mut (0..n).flat_map(|j| (0..j).map(move |i| (i, j))))?,
        Variant::Directed => set(&mut (0..n).flat_map(|i| (0..n).map(move |j| (i, j))))?,
        Variant::Sparse => encoded.sparse_edges().collect(),
    };
    draft.directed = if encoded.variant == Variant::Directed {
        draft.edges.len()
    } else {
        0
    };
    draft
        .details
        .extend((encoded.variant == Variant::Sparse).then(|| "as sparse6".to_owned()));
    draft.names = (0..n).map(|node| node.to_string()).collect();
    Ok(draft)
}

//! JSON: node-link as networkx and D3 write it, Cytoscape's elements, and the JSON Graph Format.

use std::borrow::Cow;

use rustc_hash::FxHashSet;
use serde_json::Value;

use super::draft::{Draft, Link, Node};
use super::named::NamedEdges;
use crate::error::GraphError;

const ENDS: [[&str; 2]; 2] = [["source", "target"], ["from", "to"]];
const LAYOUTS: &str =
    "write an object with the lists `nodes` and `links`, or with Cytoscape's `elements`";

pub(super) fn is_marked(text: &str) -> bool {
    let start: String = text
        .chars()
        .filter(|c| !c.is_whitespace())
        .take(2)
        .collect();
    ["{\"", "[{", "[["].contains(&start.as_str())
}

pub(super) fn read(text: &str) -> Result<Draft, GraphError> {
    let document: Value = serde_json::from_str(&without_nan(text)).map_err(|error| {
        let remedy = "mend it, or fetch the file again if it is cut short";
        GraphError::new(format!("the JSON is malformed ({error})"), remedy).at(error.line())
    })?;
    let graph = match (&document["graphs"], &document["graph"]) {
        (Value::Array(graphs), _) if graphs.len() > 1 => return Err(Draft::second_graph(0)),
        (Value::Array(graphs), _) => graphs.first().unwrap_or(&document),
        (_, graph) if document["nodes"].is_null() && !graph["nodes"].is_null() => graph,
        _ => &document,
    };
    let elements = graph.get("elements").unwrap_or(graph);
    let (nodes, links, layout): (Vec<&Value>, Vec<&Value>, _) = match elements {
        Value::Array(all) => {
            let (links, nodes) = all.iter().partition(|element| ends(element).is_some());
            (nodes, links, "one list of elements")
        }
        _ => {
            let lists = ["links", "edges"].map(|key| items(&elements[key]));
            if lists.iter().all(|list| !list.is_empty()) {
                return Err(GraphError::new(
                    "there are both `links` and `edges`",
                    "keep one of the two lists",
                ));
            }
            (
                items(&elements["nodes"]),
                lists.concat(),
                if graph.get("elements").is_some() {
                    "Cytoscape"
                } else {
                    "node-link"
                },
            )
        }
    };
    let mut draft = match &graph["adjacency"] {
        Value::Array(lists) => {
            let neighbours = nodes
                .iter()
                .zip(lists)
                .flat_map(|(&node, list)| items(list).into_iter().map(move |other| [node, other]));
            let mut draft = declared(&nodes, &Value::Null, &neighbours.collect::<Vec<_>>())?;
            draft.merge_mirrored_edges();
            draft
        }
        _ if links.is_empty() => {
            return Err(GraphError::new("this JSON holds no list of edges", LAYOUTS));
        }
        _ => {
            let pair = |(link, number): (&&'_ Value, usize)| {
                ends(link).map(drop).ok_or_else(|| {
                    GraphError::new(
                        format!("edge {number} has no `source` and `target`"),
                        "add them",
                    )
                })
            };
            links.iter().zip(1..).try_for_each(pair)?;
            declared(
                &nodes,
                &elements["nodes"],
                &links
                    .iter()
                    .filter_map(|link| ends(link))
                    .collect::<Vec<_>>(),
            )?
        }
    };
    draft.weighted = links
        .iter()
        .filter(|link| {
            ["weight", "value"]
                .iter()
                .any(|key| data(link)[key].is_number())
        })
        .count();
    draft.directed = if graph["directed"] == true {
        draft.edges.len()
    } else {
        0
    };
    draft.details.push(layout.to_owned());
    Ok(draft)
}

/// Python writes `NaN` and `Infinity`, which JSON does not have.
fn without_nan(text: &str) -> Cow<'_, str> {
    if !text.contains("NaN") && !text.contains("Infinity") {
        return text.into();
    }
    let mut in_string = false;
    let mut escaped = false;
    let at_quote = |c: char| {
        let is_quote = c == '"' && !escaped;
        escaped = c == '\\' && !escaped;
        is_quote
    };
    let mend = |part: &str| {
        in_string = !in_string;
        if in_string {
            part.replace("NaN", "0").replace("Infinity", "0")
        } else {
            part.to_owned()
        }
    };
    text.split(at_quote)
        .map(mend)
        .collect::<Vec<_>>()
        .join("\"")
        .into()
}

/// The entries of an object, sorted by key whichever order serde_json keeps.
fn entries(object: &Value) -> Vec<(&String, &Value)> {
    let mut entries: Vec<_> = object.as_object().into_iter().flatten().collect();
    entries.sort_by_key(|&(key, _)| key);
    entries
}

fn items(list: &Value) -> Vec<&Value> {
    list.as_array().map_or_else(
        || entries(list).into_iter().map(|(_, item)| item).collect(),
        |list| list.iter().collect(),
    )
}

/// Cytoscape keeps all that matters of an element in its `data`.
fn data(element: &Value) -> &Value {
    let has_own_keys = ["id", "source"]
        .iter()
        .any(|key| element.get(key).is_some());
    element
        .get("data")
        .filter(|data| data.is_object() && !has_own_keys)
        .unwrap_or(element)
}

fn ends(link: &Value) -> Option<[&Value; 2]> {
    match data(link) {
        Value::Array(pair) if pair.len() == 2 || pair.len() == 3 && pair[2].is_object() => {
            Some([&pair[0], &pair[1]])
        }
        link => ENDS
            .iter()
            .find_map(|[source, target]| Some([link.get(source)?, link.get(target)?])),
    }
}

/// The id of a node or an end, as text. A list is spelt as the tuple that it was in Python.
fn id(node: &Value) -> Option<String> {
    match data(node) {
        Value::Null => None,
        Value::String(text) => Some(text.clone()),
        Value::Array(parts) => {
            let spell = |part: &Value| {
                part.as_str()
                    .map_or_else(|| id(part), |text| Some(format!("'{text}'")))
            };
            Some(format!(
                "({})",
                parts
                    .iter()
                    .map(spell)
                    .collect::<Option<Vec<_>>>()?
                    .join(", ")
            ))
        }
        Value::Object(fields) => ["id", "key", "name", "label"]
            .iter()
            .find_map(|key| id(fields.get(*key)?)),
        // pandas writes the ends as 1.0 where the nodes are 1.
        other => Some(
            crate::table::whole_number(&other.to_string())
                .map_or_else(|| other.to_string(), |whole| whole.to_string()),
        ),
    }
}

/// `keyed` is the object that holds the nodes, if their ids are its keys.
fn declared(nodes: &[&Value], keyed: &Value, pairs: &[[&Value; 2]]) -> Result<Draft, GraphError> {
    let mut links: Vec<Link> = pairs
        .iter()
        .map(|pair| Link {
            ends: pair.map(|end| id(end).unwrap_or_default()),
            line: 0,
        })
        .collect();
    if let Some(number) = links
        .iter()
        .position(|link| link.ends.iter().any(String::is_empty))
    {
        return Err(GraphError::new(
            format!("edge {} lacks one of its ends", number + 1),
            "add it, or remove the edge",
        ));
    } else if nodes.is_empty() {
        let mut named = NamedEdges::default();
        links.iter().try_for_each(
            |Link {
                 ends: [from, to], ..
             }| named.add_edge(from, to, 0),
        )?;
        return Ok(named.into_draft(0..0));
    }
    let keys = entries(keyed);
    let parents: FxHashSet<String> = nodes
        .iter()
        .filter_map(|node| id(node.get("data")?.get("parent")?))
        .collect();
    let node = |(place, node): (usize, &&Value)| {
        let id = keys
            .get(place)
            .map(|(key, _)| (*key).clone())
            .or_else(|| id(node))
            .unwrap_or_else(|| place.to_string());
        let label = ["label", "name"]
            .iter()
            .find_map(|key| data(node)[key].as_str())
            .unwrap_or_default();
        Node {
            is_group: parents.contains(&id),
            id,
            label: label.to_owned(),
            line: 0,
        }
    };
    let mut declared: Vec<Node> = nodes.iter().enumerate().map(node).collect();

    // D3 and early networkx give an end as its place in the list of nodes.
    let ids: FxHashSet<&String> = declared.iter().map(|node| &node.id).collect();
    let is_id = |node: &&Value| {
        !node.is_object()
            || ["id", "key"]
                .iter()
                .any(|key| data(node).get(key).is_some())
    };
    let by_id = links
        .iter()
        .flat_map(|link| &link.ends)
        .all(|end| ids.contains(end));
    let are_places = pairs
        .iter()
        .flatten()
        .all(|end| end.as_u64().is_some_and(|place| place < nodes.len() as u64));
    if are_places && !(by_id && nodes.iter().all(is_id)) {
        if ids.len() < declared.len() {
            declared
                .iter_mut()
                .zip(0..)
                .for_each(|(node, place): (_, usize)| node.id = place.to_string());
        }
        for (link, pair) in links.iter_mut().zip(pairs) {
            link.ends = pair.map(|end| declared[end.as_u64().unwrap_or(0) as usize].id.clone());
        }
    }
    let mut draft = Draft::default();
    draft.declare(declared, &links).map(|()| draft)
}

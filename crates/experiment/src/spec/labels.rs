//! Short names for values that are too long to stand in a table.

use nashlab_sampling::Key;

/// `name(a b c)`, with a hash in place of a long list.
pub(crate) fn call(name: &str, arguments: impl IntoIterator<Item = String>) -> String {
    let arguments: Vec<String> = arguments.into_iter().collect();
    let all = arguments.join(" ");
    if all.len() <= 60 {
        return format!("{name}({all})");
    }
    format!("{name}({} values; {})", arguments.len(), &digest(all)[..8])
}

/// Stands for data that are too long to be a name.
pub(crate) fn digest(data: impl AsRef<[u8]>) -> String {
    hex::encode(Key::new(0).with(data).bytes())
}

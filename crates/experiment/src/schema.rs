//! The JSON Schema of experiment files, for editors.
//!
//! It describes the usual spelling. The reader is more lenient, for example about letter case.

use serde_json::json;

use crate::read::single::{Level, level_form};

/// The schema, as text.
pub fn schema() -> String {
    let mut schema = level_form(Level::Top);
    schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    schema["title"] = json!("nashlab experiment");
    format!("{schema:#}\n")
}

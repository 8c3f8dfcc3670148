//! `--set` for a Weber-Penn tree.

use super::arbaro;
use super::parameters::TreeParameters;
use crate::base::error::{Error, Result, suggest};

impl TreeParameters {
    /// Sets one number by its path in the file, such as `levels.1.count`, or by its name in the
    /// paper, such as `1Branches`.
    pub fn set(&mut self, name: &str, value: f64) -> Result<()> {
        let invalid = |why: String| Error::Invalid(format!("cannot set `{name}`: {why}"));
        if arbaro::set_by_classic_name(self, name, value) {
            return arbaro::objection(name, value as f32).map_or(Ok(()), |why| Err(invalid(why.into())));
        }
        let mut fields = serde_json::to_value(&*self).map_err(|error| invalid(error.to_string()))?;
        let Some(field) = fields.pointer_mut(&format!("/{}", name.replace('.', "/"))) else {
            let mut paths = Vec::new();
            list_paths(&fields, "", &mut paths);
            let hint = match suggest(name, paths.iter().map(String::as_str)) {
                near if near.ends_with('?') => near,
                _ => "name it by its path, such as `height` or `levels.1.count`".into(),
            };
            return Err(invalid(format!("there is no such parameter; {hint}")));
        };
        *field = match field {
            serde_json::Value::Bool(_) => (value != 0.0).into(),
            serde_json::Value::String(_) => {
                return Err(invalid("only numbers can be set; change it in the file".into()));
            }
            _ if value.fract() == 0.0 && value.abs() < 1e15 => (value as i64).into(),
            _ => value.into(),
        };
        *self = serde_json::from_value(fields).map_err(|error| invalid(error.to_string()))?;
        Ok(())
    }
}

fn list_paths(value: &serde_json::Value, path: &str, paths: &mut Vec<String>) {
    match value {
        serde_json::Value::Object(fields) => {
            fields.iter().for_each(|(name, field)| list_paths(field, &format!("{path}{name}."), paths));
        }
        serde_json::Value::Array(items) => {
            items.iter().enumerate().for_each(|(n, item)| list_paths(item, &format!("{path}{n}."), paths));
        }
        _ => paths.push(path.trim_end_matches('.').to_owned()),
    }
}

use serde_json::Value;

/// Checks that `found` says all that `expected` does. Its objects may have more keys.
///
/// # Errors
///
/// The path of the first difference, and the two values.
pub fn holds(found: &Value, expected: &Value) -> Result<(), String> {
    match (found, expected) {
        (Value::Object(found), Value::Object(expected)) => expected.iter().try_for_each(|(key, expected)| {
            let found = found.get(key).ok_or_else(|| format!(".{key} is missing"))?;
            holds(found, expected).map_err(|why| format!(".{key}{why}"))
        }),
        (Value::Array(found), Value::Array(expected)) => {
            for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
                let label = || expected["name"].as_str().map_or(index.to_string(), str::to_owned);
                holds(found, expected).map_err(|why| format!("[{}]{why}", label()))?;
            }
            let (found, expected) = (found.len(), expected.len());
            if found == expected { Ok(()) } else { Err(format!(" has {found} items, not {expected}")) }
        }
        _ if found == expected => Ok(()),
        _ => Err(format!(" is {found}, not {expected}")),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn more_keys_are_allowed_and_nothing_else() {
        let expected = json!({ "list": [{ "name": "a", "value": [0.5] }] });
        let check = |item| holds(&json!({ "list": [item] }), &expected);
        assert_eq!(check(json!({ "name": "a", "value": [0.5], "more": 1 })), Ok(()));
        assert_eq!(check(json!({ "name": "a" })).unwrap_err(), ".list[a].value is missing");
        assert_eq!(
            check(json!({ "name": "a", "value": [0.6] })).unwrap_err(),
            ".list[a].value[0] is 0.6, not 0.5"
        );
        assert_eq!(
            check(json!({ "name": "a", "value": [] })).unwrap_err(),
            ".list[a].value has 0 items, not 1"
        );
    }
}

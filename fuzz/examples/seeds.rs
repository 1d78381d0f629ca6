//! Writes valid inputs, in many modes, to the folder that is its argument.

use argo_fuzz::Choice;
use argo_runtime::{EncodeOptions, Modes};

const RESPONSES: [&str; 4] = [
    r#"{"data":{"samples":[{"int":1,"maybeInt":null,"float":0.5,"maybeFloat":2,"bool":true,"maybeBool":null,
        "string":"a string that is long é","maybeString":"a string that is long é","id":"1","status":"AT_SEA","grade":"C"}],
        "customs":[{"at":"x","note":"","long":-9007199254740993,"ratio":null,"bytes":"AP8B","digest":"AQIDBA==","maybeDigest":null}],
        "flags":[true,null],"json":[{"a":[1,2.5,"x"]},null],"grid":[[1,null],null]}}"#,
    r#"{"data":{"vessels":[{"id":"f","crew":{"size":9,"captain":null},"kind":"Ferry","decks":2},{"id":"t","crew":{"size":3,"cook":"Kim"},
        "kind":"Tanker"},{"id":"g","kind":"Tug"}],"search":[{"__typename":"Port","berths":1,"vessels":[{},{}]},{"__typename":"Ferry","name":"f"}]}}"#,
    include_str!("../../tests/vectors/interop/FieldErrors.json"),
    r#"{"data":{"words":["a","a","fifteen bytes..","sixteen bytes..."],"requiredJson":{"k":[]},"bytes":"BwcH"},
        "errors":[{"message":"m","path":["nowhere"],"type":"T"}],"extensions":{"cost":1}}"#,
];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = std::env::args().nth(1).ok_or("name a folder")?;
    for choice in (0..8).map(Choice) {
        let (schema, json) = (choice.schema(), RESPONSES[choice.operation()].as_bytes());
        let mut inputs =
            vec![json.to_vec(), schema.to_string().into(), serde_json::to_vec(schema)?];
        // Sorted keys and white space.
        inputs
            .push(serde_json::to_vec_pretty(&serde_json::from_slice::<serde_json::Value>(json)?)?);
        for modes in [0, 1, 2, 3, 4, 8, 12, 13, 28, 45, 76].into_iter().filter_map(Modes::from_bits)
        {
            inputs.push(schema.json_to_argo(
                json,
                &EncodeOptions::new().dialect(choice.decode().get_dialect()).modes(modes),
            )?);
        }
        for (index, input) in inputs.iter().enumerate() {
            std::fs::write(
                format!("{folder}/seed-{}-{index}", choice.0),
                [&[choice.0], &input[..]].concat(),
            )?;
        }
    }
    Ok(())
}

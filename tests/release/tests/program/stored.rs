// What the release wrote: messages, wire schema files, fingerprints and document hashes.

fn read(path: &str) -> Vec<u8> {
    std::fs::read(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// The rest of each line of `file` that begins with the operation's name.
fn rows<O: Operation>(file: &str) -> Vec<[String; 3]> {
    let text = String::from_utf8(read(&format!("7c2a1ae/{file}"))).unwrap();
    let rows = text.lines().map(|line| line.split(' ').collect::<Vec<_>>());
    rows.filter(|row| Some(row[0]) == O::NAME).map(|row| [1, 2, 3].map(|at| row[at].into())).collect()
}

fn assert_stored_files_open<O: Operation>() {
    use argo_runtime::{DecodeOptions, Dialect, EncodeOptions, Modes, Response, WireSchema};

    let (name, schema) = (O::NAME.unwrap(), O::wire_schema());
    let notation = String::from_utf8(read(&format!("7c2a1ae/{name}.wire"))).unwrap();
    let wire_json = String::from_utf8(read(&format!("7c2a1ae/{name}.wire.json"))).unwrap();
    assert_eq!(&notation.parse::<WireSchema>().unwrap(), schema);
    assert_eq!(&WireSchema::from_json(&wire_json).unwrap(), schema);
    assert_eq!(format!("{schema:#}\n"), notation);
    assert_eq!(serde_json::to_string_pretty(schema).unwrap() + "\n", wire_json);

    let [reference, erlang] = [Dialect::Reference, Dialect::Erlang].map(|it| schema.fingerprint(it));
    assert_eq!(rows::<O>("digests.txt"), [[O::DOCUMENT_SHA256.into(), reference, erlang]]);

    let json = read(&format!("graphql/{name}.json"));
    let expected: Response<O::Data> = serde_json::from_slice(&json).unwrap();
    let messages = rows::<O>("messages.txt");
    assert_eq!(messages.len(), 16);
    for [dialect, modes, hex] in messages {
        let digits = |at: usize| u8::from_str_radix(&hex[at..at + 2], 16).unwrap();
        let message: Vec<_> = (0..hex.len()).step_by(2).map(digits).collect();
        let (dialect, modes) = (dialect.parse().unwrap(), Modes::parse_lenient(&modes));
        let reading = DecodeOptions::new().dialect(dialect);
        let writing = EncodeOptions::new().dialect(dialect).modes(modes);
        let context = format!("{name}, {dialect}, {modes}");

        assert_eq!(O::decode_with(&message, &reading).unwrap(), expected, "{context}");
        assert_eq!(O::decode_from(message.as_slice(), &reading).unwrap(), expected, "{context}");
        let printed = schema.argo_to_json(&message, &reading).unwrap();
        assert_eq!(serde_json::from_slice::<Response<O::Data>>(&printed).unwrap(), expected);
        assert_eq!(schema.json_to_argo(&json, &writing).unwrap(), message, "{context}");
        assert_eq!(O::encode_with(&expected, &writing).unwrap(), message, "{context}");
    }

    let answer = http::Response::builder().header("content-type", "application/json").body(json);
    let options = argo_runtime::http::ClientOptions::new();
    assert_eq!(argo_runtime::http::read_response::<O>(&answer.unwrap(), &options).unwrap(), expected);
}

#[test]
fn stored_files_open_and_are_written_the_same() {
    assert_stored_files_open::<graphql::PortInfo>();
    assert_stored_files_open::<graphql::Search>();
    assert_stored_files_open::<graphql::Rename>();
    assert_stored_files_open::<graphql::Arrivals>();
}

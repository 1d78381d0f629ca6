//! What the page calls. It is the same client as on any other target.
#![cfg(target_arch = "wasm32")]

use argo_runtime::http::{ClientOptions, SendOperation};
use argo_runtime::{Operation, Request};
use wasm_bindgen::prelude::*;

argo_macros::argo_query!(
    schema = "../server/graphql/schema.graphql",
    query = "../server/graphql/fleet.graphql",
);

/// One answer, as the page shows it.
#[wasm_bindgen(getter_with_clone)]
pub struct Answer {
    pub vessels: Vec<String>,
    pub media_type: String,
    /// The size of the body, which the browser has already decompressed.
    pub bytes: usize,
}

/// Asks the server at `url` for its fleet, in Argo or in JSON.
#[wasm_bindgen]
pub async fn fleet(url: String, json_only: bool) -> Result<Answer, JsError> {
    let client = reqwest::Client::new();
    let request = Fleet::request(fleet::Variables { first: 200 });
    let options = ClientOptions::new().json_only(json_only);

    let data = client.post(&url).send_operation_with(&request, &options).await?.into_result()?;
    let describe = |vessel: &fleet::Vessels| {
        format!("{} of {}, {} m", vessel.name, vessel.home_port, vessel.length)
    };
    let (media_type, bytes) = measure(client.post(&url), &request, &options).await?;
    Ok(Answer { vessels: data.vessels.iter().map(describe).collect(), media_type, bytes })
}

/// Asks again, to see the body itself. An app has no need of this.
async fn measure(
    builder: reqwest::RequestBuilder,
    request: &Request<Fleet>,
    options: &ClientOptions,
) -> Result<(String, usize), JsError> {
    let answer = builder.operation(request, options)?.send().await?;
    let media_type = answer.headers().get("content-type").map_or(Ok(""), |value| value.to_str())?;
    Ok((media_type.into(), answer.bytes().await?.len()))
}

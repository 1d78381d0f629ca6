//! Encodes a response as Argo, decodes it into typed structs, and compares its size with JSON's.

mod graphql {
    argo_runtime::include_operations!();
}

use argo_runtime::{Operation, Response};
use graphql::PortInfo;
use graphql::port_info::{self, port::Vessels};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let request = PortInfo::request(port_info::Variables { id: "oslo".into() });
    println!("request: {}\n", serde_json::to_string(&request)?);

    // What a server would send. The same types read and write JSON.
    let sent: Response<port_info::Data> =
        serde_json::from_str(include_str!("../graphql/response.json"))?;
    let bytes = PortInfo::encode(&sent)?;

    let data = PortInfo::decode(&bytes)?.into_result()?;
    let port = data.port.ok_or("no such port")?;
    println!("{} is {} m deep", port.name, port.depth.unwrap_or_default());
    for vessel in &port.vessels {
        match vessel {
            Vessels::Ferry(ferry) => {
                println!("  {}: a ferry with {} decks, {}", ferry.name, ferry.decks, ferry.status)
            }
            Vessels::Other(other) => {
                println!("  {}: a {}, {}", other.name, other.typename, other.status)
            }
        }
    }

    println!("\nArgo: {} bytes, JSON: {} bytes", bytes.len(), serde_json::to_vec(&sent)?.len());
    Ok(())
}

//! Accepting connections, within limits that a stranger cannot use to lock the wearer out.

use std::{
    convert::Infallible,
    io,
    net::{IpAddr, Shutdown, TcpListener, TcpStream},
    sync::{Arc, Mutex, Weak},
    thread,
    time::{Duration, Instant},
};

use async_io::{Async, Timer};
use futures_lite::future;
use hyper::{Method, Request, body::Incoming, server::conn::http1, service::service_fn};
use smol_hyper::rt::{FuturesIo, SmolTimer};

use super::{
    Server, api, assets, gate,
    reply::{Answer, Problem},
};
use crate::sync::locked;

struct Limits {
    /// A browser opens up to six. Each has a thread, so that no call waits for another.
    connections: usize,
    stack_bytes: usize,
    header_bytes: usize,
    /// For a request's headers, and between requests.
    silence: Duration,
    /// Closing on a body that is still coming would lose the answer that refused it.
    lingering: Duration,
}

const LIMITS: Limits = Limits {
    connections: 64,
    stack_bytes: 1 << 20,
    header_bytes: 16 << 10,
    silence: Duration::from_secs(5),
    lingering: Duration::from_secs(1),
};
const ROUND: Duration = Duration::from_millis(200);

struct Connection {
    stream: Async<TcpStream>,
    own_address: IpAddr,
    /// Whether it has shown a right key, and when it came or last did. The least makes room.
    standing: Mutex<(bool, Instant)>,
}

pub fn accept(
    listener: TcpListener,
    server: &Arc<Server>,
    is_over: impl Fn() -> bool,
) -> io::Result<()> {
    let listener = Async::new(listener)?;
    let mut open: Vec<Weak<Connection>> = Vec::new();
    while !is_over() {
        let next = async { Some(listener.accept().await) };
        let Some(accepted) = async_io::block_on(future::or(next, after(ROUND, None))) else {
            continue;
        };
        make_room(&mut open);
        match accepted.and_then(|(stream, _)| start(stream, server.clone())) {
            Ok(connection) => open.push(connection),
            // Out of threads or descriptors, perhaps, which passes.
            Err(_) => thread::sleep(ROUND / 20),
        }
    }
    Ok(())
}

pub async fn after<T>(time: Duration, value: T) -> T {
    Timer::after(time).await;
    value
}

fn make_room(open: &mut Vec<Weak<Connection>>) {
    open.retain(|connection| connection.strong_count() > 0);
    if open.len() < LIMITS.connections {
        return;
    }
    open.sort_by_cached_key(|it| it.upgrade().map(|it| *locked(&it.standing)));
    if let Some(least) = open.remove(0).upgrade() {
        let _ = least.stream.get_ref().shutdown(Shutdown::Both);
    }
}

fn start(stream: Async<TcpStream>, server: Arc<Server>) -> io::Result<Weak<Connection>> {
    stream.get_ref().set_nodelay(true)?;
    let connection = Arc::new(Connection {
        own_address: stream.get_ref().local_addr()?.ip().to_canonical(),
        stream,
        standing: Mutex::new((false, Instant::now())),
    });
    let handle = Arc::downgrade(&connection);
    let builder = thread::Builder::new().stack_size(LIMITS.stack_bytes);
    builder.spawn(move || async_io::block_on(connection.serve(&server)))?;
    Ok(handle)
}

impl Connection {
    async fn serve(&self, server: &Server) {
        let answer = async |request| {
            let answer = self.answer(server, request).await;
            Ok::<_, Infallible>(answer.unwrap_or_else(Problem::into_reply))
        };
        // What a peer does wrong is not logged, as it could fill the disk.
        let _ = http1::Builder::new()
            .timer(SmolTimer::new())
            .header_read_timeout(LIMITS.silence)
            .max_buf_size(LIMITS.header_bytes)
            .serve_connection(FuturesIo::new(&self.stream), service_fn(answer))
            .await;
        let _ = self.stream.get_ref().shutdown(Shutdown::Write);
        let rest = futures_lite::io::copy(&self.stream, futures_lite::io::sink());
        let _ = future::or(after(LIMITS.lingering, Ok(0)), rest).await;
    }

    async fn answer(&self, server: &Server, request: Request<Incoming>) -> Answer {
        gate::check_site(request.headers(), self.own_address)?;
        let path = request.uri().path();
        if path.starts_with("/api/") {
            let role = server.gate.admit(gate::key(request.headers())).await?;
            *locked(&self.standing) = (true, Instant::now());
            api::answer(server, role, request).await
        } else if ![Method::GET, Method::HEAD].contains(request.method()) {
            Err(Problem::not_found())
        } else if let Some(file) = path.strip_prefix("/files/") {
            let download = server.recorder.download(file, &server.gate);
            match download {
                Ok(_) => *locked(&self.standing) = (true, Instant::now()),
                Err(_) => drop(server.gate.delay().await),
            }
            download
        } else {
            assets::find(path).ok_or_else(Problem::not_found)
        }
    }
}

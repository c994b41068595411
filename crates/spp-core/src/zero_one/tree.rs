//! A search that returns to its caller whenever it has a request, and is resumed with the reply.
//!
//! The search is written as `async` functions, so the compiler keeps its place. Nothing else of
//! asynchronous Rust is involved: [`Tree::resume`] polls it, and only [`Caller::ask`] suspends it.

use std::future::poll_fn;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};

use super::request::{Reply, Request};
use crate::Stop;

/// One thread's part of a search. To drop it while it holds nodes ends the search for all.
pub(crate) struct Tree<'s> {
    search: Pin<Box<dyn Future<Output = Result<(), Stop>> + Send + 's>>,
    caller: Caller,
    /// Whether it only looks for good solutions, so that the search is whole without it.
    pub is_helper: bool,
}

impl<'s> Tree<'s> {
    pub(super) fn new<F>(search: impl FnOnce(Caller) -> F) -> Self
    where
        F: Future<Output = Result<(), Stop>> + Send + 's,
    {
        let caller = Caller::default();
        Tree { search: Box::pin(search(caller.clone())), caller, is_helper: false }
    }

    pub(super) fn into_helper(self) -> Self {
        Tree { is_helper: true, ..self }
    }

    /// Hands in the reply to the last request, and searches on until the next. `None` at the end,
    /// after which it must not be resumed. The first call's reply is ignored.
    pub fn resume(&mut self, reply: Reply) -> Result<Option<Request>, Stop> {
        self.caller.mail().reply = reply;
        match self.search.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(end) => end.map(|()| None),
            Poll::Pending => Ok(self.caller.mail().request.take()),
        }
    }

    /// Searches to the end, for a solver that has all the constraints that there are.
    pub fn finish(mut self) -> Result<(), Stop> {
        let mut reply = Reply::default();
        while let Some(request) = self.resume(reply)? {
            let choice = if let Request::Check(choice) = request { Some(choice) } else { None };
            reply = Reply { choice, ..Reply::default() };
        }
        Ok(())
    }
}

/// Whoever resumes the tree, as the search sees it.
#[derive(Clone, Default)]
pub(super) struct Caller(Arc<Mutex<Mail>>);

#[derive(Default)]
struct Mail {
    request: Option<Request>,
    reply: Reply,
}

impl Caller {
    pub async fn ask(&self, request: Request) -> Reply {
        let mut request = Some(request);
        let exchange = |_: &mut Context| {
            let mut mail = self.mail();
            mail.request = request.take();
            match mail.request {
                Some(_) => Poll::Pending,
                None => Poll::Ready(std::mem::take(&mut mail.reply)),
            }
        };
        poll_fn(exchange).await
    }

    fn mail(&self) -> MutexGuard<'_, Mail> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

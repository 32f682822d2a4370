//! A progress bar that appears once a run has taken a second, even inside one long command.

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::Duration;

pub struct Progress {
    pub bar: ProgressBar,
    /// Dropping the sender stops the thread that shows and refreshes the bar.
    ticker: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    pub fn start(name: &str, bytes: usize) -> Progress {
        let bar = ProgressBar::hidden().with_message(name.to_owned());
        bar.set_length(bytes as u64);
        let ((stop, stopped), shown) = (mpsc::channel(), bar.clone());
        let thread = std::thread::Builder::new().spawn(move || {
            let runs_after = |time| stopped.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            if !runs_after(Duration::from_secs(1)) {
                return;
            }
            if let Ok(style) =
                ProgressStyle::with_template("{msg} [{wide_bar}] {percent}% {elapsed}")
            {
                shown.set_style(style.progress_chars("=> "));
            }
            shown.set_draw_target(ProgressDrawTarget::stderr());
            shown.tick();
            while runs_after(Duration::from_millis(100)) {
                shown.tick();
            }
        });
        Progress { bar, ticker: thread.ok().map(|thread| (stop, thread)) }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.ticker.take() {
            drop(stop);
            _ = thread.join();
        }
        self.bar.finish_and_clear();
    }
}

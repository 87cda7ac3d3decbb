// A report needs inline styles, which the page's policy forbids to its own frames too. So the page posts an HTML
// artifact to this document, which has a policy of its own and no origin, and shows it in a frame that runs nothing.
addEventListener('message', (event) => {
  if (event.source === parent && event.origin === new URL(location.href).origin) {
    const frame = document.createElement('iframe');
    frame.setAttribute('sandbox', '');
    frame.title = 'Artifact';
    frame.srcdoc = event.data;
    document.body.replaceChildren(frame);
  }
});

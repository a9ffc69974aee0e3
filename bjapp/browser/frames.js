// Hands the explorer a picture for every slider position. They come apart from the explorer, so
// that its present picture need not wait for them.

export default function ({ data }) {
  window.bjstudioFrames = data;
}

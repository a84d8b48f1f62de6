import { render } from 'preact';
import { watchForSignInLinks } from './session/secret.js';
import { App } from './shell/app.js';
import './styles/index.css';

watchForSignInLinks();
render(<App />, document.getElementById('app') as HTMLElement);

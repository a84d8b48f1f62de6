// Lets Node run the .mts files: node --import ./tools/register.js <file>
import { register } from 'tsx/esm/api';

// With tsconfig.json, tsx would take `#libs/...` from the source, and drop the decorator metadata that Nest needs.
// Without it they resolve through package.json to dist/, so tools and benchmarks run the product as it is shipped.
register({ tsconfig: false });
